"""Offering to go on with a job at a board that was interrupted."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

from sixport.cli.dialogue import Dialogue, say
from sixport.workflows.guided import GuidedCalibration
from sixport.workflows.remembering import describe_age
from sixport.workflows.resuming import KeptSweeps


def offer_to_resume(job: GuidedCalibration | KeptSweeps, steps: int, choices: Dialogue) -> None:
    """Ask whether to take up the earlier run of a job with so many `steps`, if there is one."""
    if (earlier := job.unfinished) is None:
        return
    if not earlier.taken:
        say("", f"{job.path} is from another board, sweep or kit, so it cannot be resumed.")
        if not choices.confirm("Start afresh, and lose it?", default=True, silence=True):
            raise click.Abort
        return
    ago = describe_age(earlier.age)
    say("", f"A calibration that began {ago} ago already has: {', '.join(earlier.taken)}.")
    # Whoever left a full set unsaved did not like it, and a script expects some fresh readings.
    wanted = not earlier.stale and len(earlier.taken) < steps
    if choices.confirm("Resume it?", default=not earlier.stale, silence=wanted):
        click.echo("Resuming.")
        job.resume()
    else:
        click.echo("Starting afresh.")


@contextmanager
def resumable(kept: KeptSweeps, steps: int, choices: Dialogue) -> Iterator[KeptSweeps]:
    """A job of so many `steps`, whose result is saved inside. If it fails, say what is kept."""
    offer_to_resume(kept, steps, choices)
    try:
        yield kept
    except BaseException:
        if kept.taken:
            taken = f"{len(kept.taken)} of {steps} steps are kept in {kept.path}"
            say("", f"{taken}; run the same command to resume.")
        raise
    kept.finish()
