"""A whole study in one process. The workflow runs the same steps, each as a job."""

from outsample.data.sources import Given
from outsample.study.combining import combine_forecasts
from outsample.study.forecast_table import ForecastTable
from outsample.study.forecasting import make_forecasts
from outsample.study.in_sample import fit_in_sample
from outsample.study.progress import Progress
from outsample.study.result import StudyTables
from outsample.study.steps import Steps
from outsample.study.testing import run_tests


def run_steps(steps: Steps, given: Given, progress: Progress) -> StudyTables:
    made = [make_forecasts(family, progress, given) for family in steps.families.values()]
    members = ForecastTable([table for table, _ in made])
    combined = combine_forecasts(steps.combinations, members, given)
    forecasts = ForecastTable([*members.parts, *combined])
    findings = [run_tests(tests, forecasts, progress, given) for tests in steps.tests.values()]
    if steps.in_sample:
        findings.append(fit_in_sample(steps.in_sample, given))
    return StudyTables.gather(steps.facts, forecasts, [record for _, record in made], findings)
