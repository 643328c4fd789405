"""`lifetest replay`: compute one replicate of a simulation again."""

from typing import Annotated

from typer import Argument, Option


def replay(
    study: Annotated[str, Argument(help="A study's folder, or a paper's name.")],
    scenario: Annotated[str, Argument(help="Enough factors to single it out: 'n=30;r=15'.")],
    replicate: Annotated[int, Argument(help="Its number, from 0.")],
    seed: Annotated[int | None, Option(help="The run's seed, if not the default.")] = None,
    replications: Annotated[int | None, Option(help="The run's size, if not the study's.")] = None,
) -> None:
    """Compute one replicate again, and print its sample and estimates."""
    import numpy as np

    from lifetest.runner.run import Run
    from lifetest.simulation import replay as replaying
    from lifetest.simulation.first_answers import try_own_method

    given = {"studies": [study], "seed": seed, "replications": replications}
    config = {name: value for name, value in given.items() if value is not None}
    (planned,) = Run(config, try_own_method).studies.values()
    with np.errstate(all="ignore"):
        print(
            *replaying.replay(planned, replaying.find_scenario(planned, scenario), replicate),
            sep="\n",
        )
