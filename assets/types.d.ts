/* What the server sends (dashboard/page/payloads.py, dashboard/editor/), and the page's globals. */

type Value = string | number | string[];

/** The URL's parameters, all filled in. Only those that a script reads by name are listed. */
interface View {
  study: string;
  [name: string]: Value;
  indicator: string;
  level: number;
  year: number;
  within: string;
  area: string;
  compare: string[];
  statistic: string;
  target: number;
  tab: string;
  edit: string[];
  scenario: string[];
  versus: string[];
  allocate: string;
  question: string;
  classes: string;
}

/** As dashboard/views/view.py declares it. */
interface Parameter {
  name: string;
  role: "page" | "results" | "measure" | "chart" | null;
  default: Value;
  /** The parameter whose value this one takes when it is not stated. */
  follows: string | null;
  alwaysStated: boolean;
}

type AreaRow = [id: string, name: string, level: number, parentId: string | null, folded: string];

interface Area {
  id: string;
  name: string;
  level: number;
  parent: Area | undefined;
  folded: string;
  children: Area[];
  /** Those at which it can be mapped. */
  levels: Set<number>;
}

interface Progress {
  study: string;
  version: string;
  finished: boolean;
  error: string | null;
  done: number;
  total: number;
  text: string;
}

interface Study {
  key: string;
  areas: AreaRow[];
  levels: [level: number, name: string][];
  kinds: Record<number, string>;
  firstYear: number;
  lastYear: number;
  yearCount: number;
  simulated: boolean;
  parameters: Parameter[];
  mostCompared: number;
  probabilities: string[];
  goals: Record<string, string>;
  /** For each indicator of an effect, the parameter that it needs. */
  effects: Record<string, string>;
  /** The names of the backdrop's countries. */
  neighbours: Words;
  words: Words;
  progress: Progress;
  regions: { id: string; tab: string; parameters: string[]; grid: boolean }[];
}

type Words = Record<string, string>;
type Shape = import("./model/shapes.js").Shape;
type Shapes = Map<string, Shape>;
type Swatch = { colour: string; label: string };
/** `room` is the radius, in degrees, of the largest circle that the area holds. */
type Place = [id: string, east: number, north: number, room: number];

/** `legend` indexes `legends`; `classes` holds a digit for each area, or "/" for no estimate. */
type Colouring = { legend: number; classes: string };
/** `homes` gives, for each country of the study, the one of `countries` that it lies in. */
type Backdrop = { homes: Record<string, string> } & Record<"countries" | "land" | "lakes", Shapes>;

interface SentLayer {
  baseline: string;
  ids: string[];
  bounds: [west: number, south: number, east: number, north: number];
  places: Place[];
  title: string;
  subtitle: string;
  notes: string[];
  caveats: Record<string, string[]>;
  unit: string;
  plainUnit: string;
  startsIn: number;
  legends: Swatch[][];
  noEstimate: Swatch;
  inScenario: boolean;
  hatched: string[];
  edited: string[];
  /** These four are by year. `fitted` is empty where the classes are always the same. */
  fixed: Colouring[];
  fitted: Colouring[];
  highest: string[];
  lowest: string[];
}

interface Numbers extends Omit<SentLayer, "hatched" | "edited"> {
  hatched: Set<string>;
  edited: Set<string>;
  rows: Map<string, number>;
  /** `codes` index `texts`, by area, year, then mean and bounds. Both arrive later. */
  estimates: { texts?: string[]; codes?: number[] };
}

interface Layer extends Numbers {
  shapes: Shapes;
  level: number;
  within: string;
}

interface DraftCell {
  text: string;
  was?: string;
  fixed?: boolean;
  invalid?: boolean;
}

interface DraftRow {
  year: string;
  cells: Record<string, DraftCell>;
  change: string;
  jump: boolean;
  future: boolean;
  edited: boolean;
  fault: string | null;
  flag: string | null;
}

interface Draft {
  code: string;
  mode: string;
  faults: unknown;
  age: string;
  columns: [column: string, name: string, unit: string][];
  columnsExplained: string;
  rows: DraftRow[];
  edits: string[];
  notices: string[];
  pending: boolean;
  planOnly: boolean;
  status: string;
  leftOut: string;
  /** The edit that was in force when this draft was made. */
  from: string | undefined;
  reveal: DraftRow | undefined;
  error: string | null;
  refusal: string | null;
}

type DraftRequest = { action?: object; file?: File; fresh?: boolean; run?: boolean };

interface State {
  study: Study;
  view: View;
  /** The view, once the year's slider rests. The URL and the panels follow this one. */
  settled: View | null;
  /** The map's numbers, for every year. */
  layer: Layer | null;
  progress: Progress;
  loading: boolean;
  /** Why the map cannot be drawn. */
  failure: string | null;
  /** The map has had its turn, so the panels may follow. */
  painted: boolean;
  /** The timeline is playing, which holds the map's classes still. */
  playing: boolean;
  hover: { id: string; x: number; y: number } | null;
  notices: string[];
  /** The progress of the scenario that the view waits for. */
  running: { done: number; total: number; text: string } | null;
  drafts: Record<string, Draft | undefined>;
}

type Children = import("react").ReactNode;

interface TableRow {
  id: string;
  name: string;
  place: string;
  caveat: string;
  rankRange: string;
}

/** The part of AG Grid's interface that is used. */
interface Grid {
  addEventListener(
    type: string,
    listener: (happened: { data: TableRow; event: KeyboardEvent }) => void,
  ): void;
  setGridOption(name: "rowData", rows: TableRow[]): void;
  updateGridOptions(options: {
    isExternalFilterPresent(): boolean;
    doesExternalFilterPass(node: { data: TableRow }): boolean;
  }): void;
  setColumnsVisible(columns: string[], visible: boolean): void;
  getRowNode(
    id: string,
  ): { displayed: boolean; setSelected(selected: boolean, alone: boolean): void } | undefined;
  ensureNodeVisible(node: object): void;
  deselectAll(): void;
  onFilterChanged(): void;
}

declare var DashRenderer: new () => object;
declare var dash_clientside: { set_props(id: string, properties: object): void };
declare var dash_ag_grid: { getApiAsync(id: string): Promise<Grid> };
