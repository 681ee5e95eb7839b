"""The networks, as functions of their weights that run on NumPy arrays and on torch tensors alike.

Training needs torch. Ranking on the CPU does not, and importing it would take longer than the answer.

    scout    (a, b) = MLP(evidence of a term)         s0(p, c) = a[p] + b[c] + distance[p, c]
    judge    z = MLP(evidence), mixed with the shortlist's summary and with parents and children on it
             u = P z[p] + C z[c] + D[distance]        s(p, c) = s0(p, c) + u[0] + v . relu(u[1:])

As in TMN, auxiliary heads learn whether a term is a true parent or a true child. They read the
ranking too, and their outputs are the confidences that users see.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from taxocomp.models.interface import Weights
from taxocomp.models.plus.channels import Layout

Array = Any
"""A NumPy array or a torch tensor."""
Table = TypeVar("Table", bound=tuple[Array, ...])

DISTANCES = 5
"""The pseudo leaf, then 1, 2, 3, and 4 or more edges."""
NOWHERE = -1e4
"""The score of padding."""
_SCOUT, _WIDE, _NARROW, _JOINT, _FIELD = 32, 160, 64, 32, 32


class Backend(NamedTuple):
    """The few operations that NumPy and torch spell differently."""

    relu: Callable[[Array], Array]
    exp: Callable[[Array], Array]
    log: Callable[[Array], Array]
    logsumexp: Callable[[Array], Array]
    """Over the last axis, which stays."""
    pick: Callable[[Array, Array], Array]
    """[query, term, width] and [query, position] to [query, position, width]."""
    look_up: Callable[[Array, Array], Array]
    """The rows of a [row, width] table."""
    total: Callable[[Array, Array, int], Array]
    """[query, position] values, summed by [query, position] index into so many columns."""
    constant: Callable[[Array], Array]
    """The same values, with no gradient."""


def logsumexp(values: Array) -> Array:
    """Over the last axis, which stays."""
    top = values.max(axis=-1, keepdims=True)
    return top + np.log(np.exp(values - top).sum(axis=-1, keepdims=True))


NUMPY = Backend(
    relu=lambda x: x.clip(0, np.inf, out=x),  # Four times as quick as `np.maximum` with a number.
    exp=np.exp,
    log=np.log,
    logsumexp=logsumexp,
    pick=lambda x, index: x[np.arange(len(x))[:, None], index],
    look_up=lambda table, index: table[index],
    total=lambda x, index, n: np.array([np.bincount(i, v, n) for i, v in zip(index, x, strict=True)], "f"),
    constant=lambda x: x,
)


class Docket(NamedTuple):
    """The shortlists of some queries, as the judge takes them. Each is padded to the same size."""

    terms: Array
    """[query, term, feature]."""
    query: Array
    """[query, feature]."""
    present: Array
    """[query, term]: 1, or 0 for padding."""
    edges: Array
    """[query, term, term]: 1 from parent to child."""
    parent: Array
    child: Array
    distance: Array
    scouted: Array
    """The last four are [query, position]. A leaf position has distance 0, and its child means nothing."""
    elsewhere: Array
    """[query, 1]: the log of the scout's mass on all other positions."""


class Verdict(NamedTuple):
    """The judge's outputs. Confidences are logits."""

    scores: Array
    normaliser: Array
    position: Array
    parent: Array
    child: Array


def scout(w: Mapping[str, Array], ops: Backend, compared: Array, standing: Array) -> Array:
    """[2, pair]: as a parent and as a child. `compared` is [feature, pair]; see `scout_standing`."""
    hidden = w["scout.compared"].T @ compared
    hidden += standing
    return w["scout.out"].T @ ops.relu(hidden) + w["scout.direct"].T @ compared


def scout_standing(w: Mapping[str, Array], of_term: Array, of_query: Array) -> tuple[Array, Array]:
    """What terms and queries add to the scout's hidden layer, each worked out once. Width comes last."""
    return of_term @ w["scout.term"], of_query @ w["scout.query"] + w["scout.bias"]


def judge(w: Mapping[str, Array], ops: Backend, docket: Docket) -> Verdict:
    """Score the shortlisted positions, seeing them together."""
    about_query = docket.query @ w["judge.query"] + w["judge.bias"]
    wide = ops.relu(docket.terms @ w["judge.terms"] + about_query[:, None])
    own = ops.relu(wide @ w["judge.narrow"] + w["judge.narrow_bias"])
    salience = own @ w["judge.salience"] + (1 - docket.present) * np.float32(NOWHERE)
    attention = ops.exp(salience - ops.logsumexp(salience))[:, None]
    summary = attention @ own
    below, above = docket.edges * (attention + 0.01), docket.edges.mT * (attention + 0.01)
    mixed = own @ w["judge.own"] + summary @ w["judge.summary"] + w["judge.mixed_bias"]
    for links, name in ((below, "judge.below"), (above, "judge.above")):
        mixed = mixed + (links / (links.sum(-1)[..., None] + 0.02)) @ own @ w[name]
    z = own + ops.relu(mixed)

    inner = docket.distance > 0
    joint = ops.pick(z @ w["judge.parent"], docket.parent) + ops.look_up(w["judge.distance"], docket.distance)
    joint = joint + ops.pick(z @ w["judge.child"], docket.child) * inner[..., None]
    scores = docket.scouted + joint[..., 0] + ops.relu(joint[..., 1:]) @ w["judge.primal"]

    listed = ops.logsumexp(scores)
    top = listed + ops.relu(docket.elsewhere - listed)
    normaliser = top + ops.log(ops.exp(listed - top) + ops.exp(docket.elsewhere - top))
    share = ops.constant(ops.exp(scores - normaliser))
    heads = z @ w["judge.heads"] + w["judge.heads_bias"]

    def confidence(mass: Array, head: int, shift: Array) -> Array:
        slope = w["judge.slopes"][head]
        return slope[0] * ops.log(mass + 1e-6) - slope[1] * ops.log(1.01 - mass) + shift

    terms = own.shape[1]
    return Verdict(
        scores,
        normaliser,
        confidence(share, 0, (attention @ heads)[..., 0]),
        confidence(ops.total(share, docket.parent, terms), 1, heads[..., 1]),
        confidence(ops.total(share * inner, docket.child, terms), 2, heads[..., 2]),
    )


def stranger(w: Mapping[str, Array], ops: Backend, of_query: Array) -> Array:
    """The logit that a query comes from another field."""
    return ops.relu(of_query @ w["field.query"] + w["field.bias"]) @ w["field.out"] + w["field.out_bias"]


def inputs(layout: Layout) -> dict[str, list[str]]:
    """The matrices that read features, each with the feature of each of its rows."""
    return {
        "scout.compared": layout.compared,
        "scout.direct": layout.compared,
        "scout.term": layout.of_term,
        "scout.query": layout.of_query,
        "judge.terms": layout.of_listed,
        "judge.query": layout.of_query,
        "field.query": layout.of_query,
    }


def shapes(layout: Layout) -> dict[str, tuple[int, ...]]:
    """The shape of each weight."""
    rows = {name: len(features) for name, features in inputs(layout).items()}
    return {
        **{name: (rows[name], _SCOUT) for name in ("scout.compared", "scout.term", "scout.query")},
        "scout.direct": (rows["scout.direct"], 2),
        "scout.bias": (_SCOUT,),
        "scout.out": (_SCOUT, 2),
        "scout.distance": (DISTANCES,),
        **{name: (rows[name], _WIDE) for name in ("judge.terms", "judge.query")},
        "judge.bias": (_WIDE,),
        "judge.narrow": (_WIDE, _NARROW),
        **{f"judge.{name}": (_NARROW,) for name in ("narrow_bias", "salience", "mixed_bias")},
        **{f"judge.{name}": (_NARROW, _NARROW) for name in ("own", "summary", "below", "above")},
        **{f"judge.{name}": (_NARROW, _JOINT + 1) for name in ("parent", "child")},
        "judge.distance": (DISTANCES, _JOINT + 1),
        "judge.primal": (_JOINT,),
        "judge.heads": (_NARROW, 3),
        "judge.heads_bias": (3,),
        "judge.slopes": (3, 2),
        "field.query": (rows["field.query"], _FIELD),
        "field.bias": (_FIELD,),
        "field.out": (_FIELD,),
        "field.out_bias": (1,),
    }


def fresh_weights(layout: Layout, rng: np.random.Generator) -> Weights:
    """Untrained weights. The scout starts as a plain sum of similarities, to find hard negatives with."""
    from_zero = ("bias", "direct", "out", "distance", "salience", "heads", "slopes")
    weights = {
        name: np.zeros(shape) if name.endswith(from_zero) else rng.normal(0, 0.6 / shape[0] ** 0.5, shape)
        for name, shape in shapes(layout).items()
    }
    weights["judge.slopes"][:], weights["field.out_bias"][:] = 1, -5
    for row, feature in enumerate(layout.compared):
        if feature.startswith(("mass/", "children_mass/")):
            weights["scout.direct"][row] = 1, feature.startswith("mass/")
    weights["scout.distance"][:] = 3, 0, -1, -2, -3
    return {name: values.astype(np.float32) for name, values in weights.items()}


def relaid(weights: Weights, old: Layout, new: Layout) -> Weights:
    """The same network for another number of embedders. Features that are new to it count for nothing."""
    moved = dict(weights)
    for name, features in inputs(new).items():
        rows = dict(zip(inputs(old)[name], weights[name], strict=True))
        moved[name] = np.stack([rows.get(feature, 0 * weights[name][0]) for feature in features])
    return moved
