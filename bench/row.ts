/** Does the work once, and returns numbers by which the sides can be compared. */
export type Work = () => ArrayLike<number> | number;

export interface Peer {
  readonly name: string;
  /** The ratio, the peer's time over ours, that we aim for. */
  readonly target?: number;
  /** JavaScript, timed here. */
  readonly run?: Work;
  /** Or a program in `bench/native`, which times itself; see `native/peer.h`. */
  readonly native?: {
    readonly source: string;
    readonly args?: readonly (string | number)[];
    readonly libraries?: readonly string[];
  };
}

export interface Sides {
  readonly ours: Work;
  readonly peers: readonly Peer[];
  /** Doubles that a native peer reads from its standard input. */
  readonly input?: ArrayLike<number>;
  /** The largest difference between the answers, relative to their size. Default 1e-10. */
  readonly tolerance?: number;
  /** A figure to print beside the times, such as the error that both sides reach. */
  readonly note?: string;
}

/** The playground runs these too, but for those in a file whose name ends in `.node.ts`. */
export interface Row {
  readonly name: string;
  /** One run of a side does `count` of these. */
  readonly unit: string;
  readonly count: number;
  readonly prepare: () => Sides | Promise<Sides>;
}

export interface Timing {
  /** Nanoseconds for one unit, as are the peers' times. */
  readonly time: number;
  readonly peers: readonly (Pick<Peer, "name" | "target"> & { readonly time: number })[];
  readonly note?: string;
}

/** A row that spans processes or threads, and times itself. */
export interface SelfTimedRow {
  readonly name: string;
  readonly unit: string;
  /** Set if it loads the built package, which is then built first. */
  readonly built?: true;
  readonly time: () => Timing | Promise<Timing>;
}
