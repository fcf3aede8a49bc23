"""The schema of config.yaml and of the studies, and the checks made before any job."""
