"""From the config to the jobs."""

from outsample.pipeline.plan.project import Plan

__all__ = ["Plan"]
