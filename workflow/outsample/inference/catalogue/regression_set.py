"""In-sample confidence sets of regressions. `regression_mcs` computes all three at once."""

from outsample.inference.declaration import Reference, Scope, Test

_CRITERIA = {
    "klic": ("KLIC", "Q + k\\*"),
    "aic": ("AIC*", "Q + 2k\\*"),
    "bic": ("BIC*", "Q + k\\* ln n"),
}
TESTS = tuple(
    Test(
        id=f"mcs_{criterion}",
        name=f"MCS ({name})",
        place=1000 + place,
        scope=Scope.SET,
        method="bootstrap",
        reference=Reference(
            "in sample", "The survivors fit equally well", formula, "Block bootstrap"
        ),
    )
    for place, (criterion, (name, formula)) in enumerate(_CRITERIA.items())
)
