"""How the validation scripts quote a figure that depends on random numbers."""
from typing import Iterable

import numpy as np


def spread(percents: Iterable[float]) -> str:
    """The mean, the standard deviation between the seeds, and the worst of them."""
    values = np.array(list(percents))
    if len(values) == 1:
        return f"{values[0]:.2f} %"
    return (f"{values.mean():.2f} ± {values.std(ddof=1):.2f} % "
            f"(worst {values.max():.2f} of {len(values)})")
