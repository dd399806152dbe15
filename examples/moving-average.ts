// The hottest week that each city had in four years of daily weather, beside what is usual there.
import { avg, type Day, decimal, maxBy, median, read, rolling } from "clearset";

interface Weather {
  location: string;
  date: Day;
  temp_max: number;
}

await read
  .csv<Weather>(new URL("../node_modules/vega-datasets/data/weather.csv", import.meta.url))
  .groupBy("location")
  .orderBy("date")
  .withColumns({
    week: rolling(
      { days: 7 },
      avg((w) => w.temp_max),
    ),
  })
  .groupBy("location")
  .agg({ hottest: maxBy((w) => w.week), usual: median((w) => w.temp_max) })
  .map(({ location, hottest, usual }) => ({ location, ending: hottest.date, mean: decimal(hottest.week, 1), usual }))
  .show();
