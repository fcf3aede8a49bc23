# Used only with `--software-deployment-method conda`, from a checkout.
channels: [conda-forge]
dependencies:
  - python >=3.11
  - pip
  - pip:
      - -r ../../requirements.lock
      - -e ../..
