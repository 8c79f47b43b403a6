// The shapes of what the daemon sends, for the type checker.

type Figures = (number | null)[];
interface Point { x: number; y: number | null }

/** The part of Chart.js that the pages use. */
declare class Chart {
  constructor(canvas: HTMLCanvasElement, config: object);
  static defaults: { font: { size: number; family: string }; color: string; borderColor: string; animation: boolean };
  data: { datasets: object[] };
  options: object;
  update(): void;
}

interface Place { id: string; latitude: number; longitude: number }
interface Sensor extends Place { quantity: string; unit: string }
interface ForecastOptions { id: string; step_s: number; horizon_s: number[]; targets: string[] }
interface Site extends Place {
  simulated: boolean;
  sensors: Sensor[];
  points: Place[];
  inverters: (Place & { meter: string })[];
  forecasts: ForecastOptions[];
}

interface Forecast {
  target: string;
  quantity: string;
  unit: string;
  seq: number;
  issue_time: string;
  step_s: number;
  status: string;
  observed: number | null;
  horizon_s: number[];
  clear_sky: number[];
  mean: number[];
  quantiles: Record<string, number[]>;
  minimum?: Record<string, number[]>;
  drop_w?: number;
  drop_probability?: number[];
}
type ForecastRow = Record<string, string | number>;

interface Energy { mean: number; p10: number; p50: number; p90: number }
interface EnergyScores { n: number; mean: number | null; mae: number | null; bias: number | null; coverage: number | null }
interface Outlook {
  site: string;
  target: string;
  quantity: string;
  energy_unit: string;
  energy: Record<string, Energy>;
  scores: Record<string, EnergyScores>;
  curve: { start: string; step_s: number; clear_sky: number[]; mean: number[]; quantiles: Record<string, number[]> };
}

interface Trend {
  age_s: number | null;
  spacing_s: number;
  horizon_s: number[];
  time_ms: number[];
  observed: Figures;
  clear_sky: Figures;
  mean: Figures[];
  p10: Figures[];
  p90: Figures[];
}

interface Health { id: string; state: string; reason: string | null }
interface SensorHealth extends Health { last_value: number | null; last_time: string | null; clear_sky_index: number | null }
interface InverterHealth extends Health { shortfall: number }
interface Clouds { speed_m_s: number | null; from_deg: number | null; confidence: number | null; warning_s: number | null; probes: number }
interface Status {
  clouds: Clouds | null;
  clock: string | null;
  broker_connected: boolean;
  problems: { message: string }[];
  sensors: SensorHealth[];
  inverters: InverterHealth[];
  outside_forecasts: (Health & { last_received: string | null })[];
}

interface TargetScores { n: number[]; skill: Figures; coverage: Figures; weights: Record<string, number[]> }
interface Scores { horizon_s: number[]; targets: TargetScores[] }

interface HorizonScores { horizon_s: number; n: number; skill: number | null; coverage: number | null }
interface DaySummary { date: string; energy: number | null; day_ahead: Energy | null }
interface Day extends Omit<Trend, "age_s"> {
  date: string;
  start: string;
  end: string;
  utc_offset_s: number;
  energy: number | null;
  scores: HorizonScores[];
  day_ahead: { energy: Energy; first_end_ms: number; step_s: number; mean: number[]; p10: number[]; p90: number[] } | null;
}

/** The start or the end of an event. */
interface Change { kind: string; id: string | null; condition: string; severity: string; cause: string | null; start: string; end: string | null }
interface SiteSummary {
  site: string;
  severity: string;
  no_input: boolean;
  clock: string;
  utc_offset_s: number;
  unit: string;
  observed: number | null;
  clear_sky: number | null;
  energy: { so_far: number; today: number; tomorrow: number } | null;
  events: Change[];
}

/** All that the dashboard shows of one site. */
interface View {
  site: Site;
  target: string;
  unit: string;
  options: ForecastOptions;
  status: Status;
  summary: SiteSummary;
  scores: Scores;
  trend: Trend;
  forecast?: Forecast;
  standIn?: Forecast;
  outlook?: Outlook;
  light: Record<string, number | null>;
  day: Day;
  days: DaySummary[];
  events: Change[];
}

interface SampleDay { kind: string; zone: string; time_ms: number[]; observed: Figures; clear_sky: Figures; mean: Figures; p10: Figures; p90: Figures }
interface ReportGroup {
  site: string;
  forecast: string;
  quantity: string;
  unit: string;
  capacity: number | null;
  reserve: { n: number; forecast: number; fixed: number; short: number }[] | null;
  horizon_s: number[];
  n: number[];
  rmse: Figures;
  bias: Figures;
  width: Figures;
  coverage: Figures;
  reliability: number[][];
  pit: number[][];
  skill: Record<string, Figures>;
  outside: Record<string, Record<string, Figures>>;
  samples: { target: string; horizon_s: number; days: SampleDay[] } | null;
}
interface SensorQuality { sensor: string; used: number; removed: Record<string, number>; advice: string }
interface ReportData {
  /** Its times are local, and are shown as if they were in UTC. */
  from_ms: number | null;
  to_ms: number;
  account: { lines: string[][]; warnings: string[] };
  levels: number[];
  groups: ReportGroup[];
  quality: SensorQuality[];
  outlooks: Outlook[];
}
