# Why a number differs: [table pattern, cell pattern, reason]. The first match counts, and a number
# that matches none gets "Cause unknown." docs/replication.md has the evidence.

hubrich_west:
  - ['^Table 4$', '',
    "The printed table does not match its headings. It matches twelve-month log changes over
    1958-1983 and 1985-01 to 2005-07, with unadjusted services."]
  - ['^Table [56]$', 'Critical value \| Reality check',
    "Probably revised data, and the bootstrap's own noise."]
  - ['^Table [56]$', '',
    "Probably revised data and the unstated details of the lag choice, to which these statistics
    are sensitive. The authors' data are not at hand to confirm it."]
  - ['^Table 3$', 'm = 2',
    "Cause unknown. Power with two alternatives is below the printed rates, as it is in an
    independent version. Size, and power with four, reproduce."]

granziera_hubrich_moon:
  - ['^Table [1-4]$', '^Four steps \| Bootstrap',
    "Probably the paper's bootstrap lacks the MA(h - 1) step that its text describes. Without that
    step we get its oversize; with it, the tests are near their level, and so reject less."]
  - ['^Table [1-4]$', 'Normal max-t',
    "The printed rates imply critical values of 1.7 to 1.9, which are too large. How the paper came
    to them is unknown."]
  - ['^Table [13]$', 'SPA CS',
    "Cause unknown. The printed rates swing between the two DGPs, and ours do not."]
  - ['^Table [13]$', 'SPA [WH]',
    "The paper states neither its block length nor whether it adjusts for size. The reading that
    fits most cells does not fit this one."]
  - ['^Table 5$', '^max-t .* \| N$',
    "The printed normal p-values of max-t are those of a transposed Cholesky factor. Ours use the
    right one, and our statistics differ too."]
  - ['^Table 5$', 'Four steps \| 1st sample',
    "Cause unknown. An independent version also finds a max-t of 3.46."]
  - ['^Table 5$', 'One step \| .* \| B$',
    "Cause unknown. The printed bootstrap p-values all lie from 0.53 to 0.66 whatever the
    statistic, while ours are near the normal ones."]
  - ['^Table 5$', '2nd sample',
    "Cause unknown. The paper leaves the price index and the sample's last quarter unclear, and the
    data have been revised."]

clark_west:
  - ['^Table 4$', 'GDP growth',
    "Probably the data: GDP and the activity index have been revised since the paper, and without
    CFNAI a principal component stands in for the index."]
  - ['^Table 4$', 'stock return',
    "Probably the data: Goyal and Welch's file is not the authors' source."]
  - ['^Appendix Table', 'CCS',
    "Cause unknown. Of this paper's tests, only CCS differs in whole blocks: a year ahead, and by
    bootstrap in DGP 1."]

pincheira:
  - ['', '',
    "The estimator, which the paper does not state, and to which these short windows are sensitive.
    Two versions of conditional least squares that differ only in their backcasting agree in under
    half of the cells."]

hansen_lunde_nason:
  - ["authors' data", 'BIC\* p',
    "Cause unknown. Q, k* and the criteria agree."]
  - ["authors' data", ' t \| ',
    "Cause unknown. The paper does not state its Newey-West lags; we use 4."]
  - ["authors' data", '', 'Cause unknown.']
  - ['^Table 4$', 'PCE \| .* \| RMSE',
    "The data: PCE prices have been revised, so even the no-change forecasts differ. Some
    predictors are revised or stand-ins too."]
  - ['^Table [45]$', 'Printed rule',
    "The data: an MCS p-value depends on every model's losses, and ours come from revised series
    and stand-ins. On the authors' own forecasts, Table 4's p-values reproduce."]
  - ['^Table 4$', '',
    "Probably revised predictors or stand-ins, and the unstated details of the detrending."]
  - ['^Table 5$', '',
    "Probably the data: the paper's 168 series are not public, and prices have been revised."]
  - ['^Table [78]$', '^[^|]*\bur\b',
    "The data: the authors' unemployment gap comes from a Kalman filter, and correlates 0.59 with
    our one-sided HP gap. See the same table on their own data."]
  - ['^Table [78]$', '',
    "The data: our series are revised (unit labour cost correlates 0.89 with the authors'), and a
    p-value depends on every model. See the same table on their own data."]
