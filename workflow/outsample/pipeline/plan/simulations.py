"""The jobs of one simulation design."""

import hashlib
import json

from outsample.config.designs import Design
from outsample.config.project import Project
from outsample.pipeline.code import fingerprint
from outsample.pipeline.job_files import Jobs
from outsample.pipeline.plan.study import COMPILED
from outsample.storage import safe_name

# Fixed, as the chunks decide the random streams: the machine must not change the numbers.
CHUNK_REPLICATIONS, MOST_CHUNKS = 256, 10


def design_stamp(design: Design, seed: int) -> str:
    """Changes with anything that would change the design's rates."""
    experiments = design.model_dump(mode="json", include={"experiments"})
    code = [fingerprint(f"pipeline.jobs.{job}") for job in ("simulate_chunk", "gather_rates")]
    return hashlib.sha256(json.dumps([experiments, seed, code]).encode()).hexdigest()


def add_design(
    name: str, design: Design, entries: dict[str, list[str]], project: Project, jobs: Jobs
) -> None:
    effort, outputs = project.effort, []
    folder = f"results/simulations/{effort}/{name}"
    dumped = design.model_dump(mode="json", exclude_none=True)["experiments"]
    for entry, members in entries.items():
        totals = {
            member: getattr(design.experiments[member].replications, effort) for member in members
        }
        chunks = min(
            -(-max(totals.values()) // CHUNK_REPLICATIONS), MOST_CHUNKS, min(totals.values())
        )
        for chunk in range(chunks):
            cases = {
                member: {
                    "experiment": dumped[member],
                    "replications": len(range(chunk, total, chunks)),
                    "draws": getattr(design.experiments[member].draws, effort),
                }
                for member, total in totals.items()
            }
            part = f"{safe_name(entry)}-{chunk + 1}"
            outputs.append(f"{folder}/chunks/{part}.npz")
            content = {
                "design": name,
                "chunk": chunk,
                "seed": project.seed,
                "cases": cases,
                "values": outputs[-1],
            }
            jobs.add(
                "simulate_chunk",
                (name, part),
                folder,
                f"design {name}, {part}",
                content,
                [COMPILED.format("tests")],
            )
    facts = {
        "design": name,
        "effort": effort,
        "seed": project.seed,
        "stamp": design_stamp(design, project.seed),
    }
    content = {"experiments": dumped, "chunks": outputs, "folder": folder, "facts": facts}
    jobs.add("gather_rates", (name,), folder, f"design {name}", content, outputs)
