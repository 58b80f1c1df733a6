"""Write the `lobster` example: python scripts/simulate_lobster.py

r, K and q are published; the effort history and the noise are made up.
"""

from pathlib import Path

import numpy as np

GROWTH_RATE, UNFISHED, CATCHABILITY = 1.43, 3_050_615, 9.13e-7
NOISE, SEED = 0.08, 1
HEADING = """\
# Simulated data: these are not real landings.
# The stock has the published values of Supriatna et al.: r = 1.43 and K = 3050615 and q = 9.13e-7.
# Its true MSY is 1090595. The effort is illustrative and is recorded with 8% noise.
year,catch (kg),effort (trips)
"""


def simulate() -> str:
    years = np.arange(2000, 2026)
    # A fishery that opens, overshoots, and is reined in.
    best_effort = GROWTH_RATE / (2 * CATCHABILITY)
    efforts = best_effort * np.interp(
        years, [2000, 2012, 2015, 2020, 2025], [0.1, 1.4, 1.4, 0.6, 0.85]
    )
    swings, errors = np.exp(np.random.default_rng(SEED).normal(0, NOISE, (2, len(years))))
    efforts *= swings
    size, rows = float(UNFISHED), []
    for year, effort, error in zip(years, efforts, errors, strict=True):
        grown = size + GROWTH_RATE * size * (1 - size / UNFISHED)
        # The catch is q E times the mean of the year's first and last biomass.
        fishing = CATCHABILITY * effort
        catch = fishing * (size + grown) / (2 + fishing)
        rows.append(f"{year},{catch:.0f},{effort * error:.0f}\n")
        size = grown - catch
    return HEADING + "".join(rows)


if __name__ == "__main__":
    target = Path(__file__).parents[1] / "src/littoral/examples/lobster/lobster.csv"
    target.write_text(simulate())
