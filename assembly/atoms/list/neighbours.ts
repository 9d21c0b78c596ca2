// Neighbour lists with a skin, in linear time.
import { Status } from "../../core/status";
import { copy, scale } from "../../math/arrays";
import { all, bytes, equal, get, load2, put, splat } from "../../math/lanes";
import { draftSites, keepSites, sortSites } from "./bins";
import { findEdges } from "./search";
import { NeighbourList } from "./sites";

function rebuild(list: NeighbourList): Status {
  list.builtStretch = NaN;
  let status = draftSites(list);
  if (!status && list.siteCount > list.siteCapacity) status = list.grow.run() || draftSites(list);
  if (status) return status;
  if (list.hasEdges) {
    sortSites(list);
    status = findEdges(list);
    if (status) return status;
  } else keepSites(list);
  copy(list.built, list.reference, 3 * list.count);
  list.builtStretch = get(list.referenceStretch, 0);
  return Status.Ok;
}

/** Whether a pair that is not listed may have come within the cut-off. */
function hasStrayed(list: NeighbourList): bool {
  const shrink = 1 / get(list.stretch, 0);
  const before = get(list.referenceStretch, 0);
  let slack = (0.5 * list.skin) / before;
  if (get(list.stretch, 0) != before)
    slack = 0.5 * (list.reach - list.cutoffAt(get(list.stretch, 0)));
  if (!(slack >= 0)) return true;
  const limit = slack * slack;
  const position = list.position;
  const reference = list.reference;
  for (let at: usize = 0, end = bytes(3 * list.count); at < end; at += 24) {
    const dx = shrink * get(position + at, 0) - get(reference + at, 0);
    const dy = shrink * get(position + at, 1) - get(reference + at, 1);
    const dz = shrink * get(position + at, 2) - get(reference + at, 2);
    if (!(dx * dx + dy * dy + dz * dz <= limit)) return true;
  }
  return false;
}

function isCurrent(list: NeighbourList): bool {
  const built = list.built;
  const reference = list.reference;
  let same = equal(splat(list.builtStretch), splat(get(list.referenceStretch, 0)));
  for (let at: usize = 0, end = bytes(3 * list.count); at < end; at += 16) {
    same &= equal(load2(built + at), load2(reference + at));
  }
  return all(same);
}

/**
 * Brings the sites to the present positions. The list is a function of `reference` and its stretch
 * alone, so restoring those restores the order of every sum.
 */
export function refresh(list: NeighbourList): Status {
  if (hasStrayed(list)) {
    scale(list.reference, 1 / get(list.stretch, 0), list.position, 3 * list.count);
    put(list.referenceStretch, 0, get(list.stretch, 0));
  }
  const status = isCurrent(list) ? Status.Ok : rebuild(list);
  return status ? status : list.placing.run(changetype<usize>(list), list.parts);
}
