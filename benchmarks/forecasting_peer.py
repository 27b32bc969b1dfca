"""statsforecast's side of `forecasting.py`, which runs this in that library's own environment.

It reads series, origins, a season's length and a horizon as JSON, and writes each model's forecasts
by origin, series and period, with the CPU seconds that they took.
"""

import json
import sys
import time
import warnings

import numpy as np
from statsforecast import models


def main() -> None:
    warnings.simplefilter("ignore")
    request = json.load(sys.stdin)
    series, season, horizon = np.array(request["series"]), request["season"], request["horizon"]
    candidates = {
        "AutoETS": models.AutoETS(season_length=season),
        "AutoETS, no season": models.AutoETS(),
        "AutoTheta": models.AutoTheta(season_length=season),
        "SESOpt": models.SimpleExponentialSmoothingOptimized(),
        "SES 0.1": models.SimpleExponentialSmoothing(0.1),
        "SeasonalNaive": models.SeasonalNaive(season),
        "WindowAverage": models.WindowAverage(season),
        "CrostonSBA": models.CrostonSBA(),
        "TSB": models.TSB(0.1, 0.1),
        "ADIDA": models.ADIDA(),
        "IMAPA": models.IMAPA(),
    }
    results = {}
    for name, model in candidates.items():
        # The first call may load or compile code, which is not timed.
        model.forecast(series[0], horizon)
        start = time.process_time()
        means = [
            [model.forecast(row[:origin], horizon)["mean"].tolist() for row in series]
            for origin in request["origins"]
        ]
        results[name] = {"means": means, "seconds": time.process_time() - start}
    json.dump(results, sys.stdout)


if __name__ == "__main__":
    main()
