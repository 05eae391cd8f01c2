// The date styles of pretty formats: https://git-scm.com/docs/git-log#Documentation/git-log.txt---dateformat
import { timezoneMinutes } from "../../lib/signature.js";

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];

/** `style` is the letter after `%a` or `%c`. */
export function formatDate(seconds: number, timezone: string, style: string, now: number = Date.now() / 1000): string {
  if (style === "t") return String(seconds);
  if (style === "r") return relative(Math.floor(now) - seconds);
  const local = new Date((seconds + timezoneMinutes(timezone) * MINUTE) * 1000);
  if (Number.isNaN(local.getTime())) return formatDate(0, "+0000", style);
  const [weekday, paddedDay, month, year, clock] = local.toUTCString().replace(",", "").split(" ");
  const day = Number(paddedDay);
  const date = `${year}-${String(local.getUTCMonth() + 1).padStart(2, "0")}-${paddedDay}`;
  const zone = (Number(timezone) < 0 ? "-" : "+") + String(Math.abs(Number(timezone))).padStart(4, "0");
  if (style === "s") return date;
  if (style === "i") return `${date} ${clock} ${zone}`;
  if (style === "I") return `${date}T${clock}${zone === "+0000" ? "Z" : `${zone.slice(0, -2)}:${zone.slice(-2)}`}`;
  if (style === "D") return `${weekday}, ${day} ${month} ${year} ${clock} ${zone}`;
  if (style === "d") return `${weekday} ${month} ${day} ${clock} ${year} ${zone}`;

  // The human style leaves out what today has in common with the date.
  const today = new Date(now * 1000);
  if (today.getFullYear() !== Number(year)) return `${month} ${day} ${year}`;
  const daysAgo = today.getMonth() === local.getUTCMonth() ? today.getDate() - day : -1;
  if (daysAgo === 0) return relative(Math.floor(now) - seconds);
  if (daysAgo < 0 || daysAgo >= 5) return `${weekday} ${month} ${day} ${clock.slice(0, 5)}`;
  return `${weekday} ${clock.slice(0, 5)}${timezoneMinutes(timezone) === -today.getTimezoneOffset() ? "" : ` ${zone}`}`;
}

function relative(age: number): string {
  if (age < 0) return "in the future";
  const count = (amount: number, unit: string): string => `${amount} ${unit}${amount === 1 ? "" : "s"}`;
  const minutes = Math.round(age / MINUTE);
  const hours = Math.round((minutes * MINUTE) / HOUR);
  const days = Math.round((hours * HOUR) / DAY);
  const months = Math.round((days * 12) / 365);
  const scale: [fits: boolean, text: string][] = [
    [age < 90, count(age, "second")],
    [minutes < 90, count(minutes, "minute")],
    [hours < 36, count(hours, "hour")],
    [days < 14, count(days, "day")],
    [days < 70, count(Math.round(days / 7), "week")],
    [days < 365, count(Math.round(days / 30), "month")],
    [days < 1825, count(Math.floor(months / 12), "year") + (months % 12 ? `, ${count(months % 12, "month")}` : "")],
  ];
  return `${scale.find(([fits]) => fits)?.[1] ?? count(Math.floor((days + 183) / 365), "year")} ago`;
}
