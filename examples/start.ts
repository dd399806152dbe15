// Which kinds of weather bring Seattle its rain on mild days? The file has a row for each day from 2012 to 2015.
import { avg, count, desc, read, sum } from "clearset";

interface Day {
  date: Date;
  precipitation: number;
  tempMax: number;
  tempMin: number;
  wind: number;
  weather: string;
}

const file = new URL("../node_modules/vega-datasets/data/seattle-weather.csv", import.meta.url);
const mild = 10;

const byWeather = read
  .csv<Day>(file)
  .map((day) => ({ weather: day.weather, rain: day.precipitation, celsius: (day.tempMin + day.tempMax) / 2 }))
  .filter((day) => day.celsius >= mild)
  .groupByKey((day) => day.weather)
  .agg({ days: count(), rain: sum((day) => day.rain), celsius: avg((day) => day.celsius) })
  .orderBy(desc("rain"), "key")
  .map(({ key, days, rain, celsius }) => ({
    weather: key,
    days,
    millimetres: Math.round(rain),
    celsius: celsius.toFixed(1),
  }));

console.log(await byWeather.explain());
console.log();
await byWeather.show();
