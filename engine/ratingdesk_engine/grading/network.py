"""The three-layer network: inputs, one layer of rectified units, and a logistic output."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.backpropagation import Training, epochs_of_training, stop_early
from ratingdesk_engine.grading.preparation import standardise
from ratingdesk_engine.grading.sample import Ratios, fitting_weights, folds
from ratingdesk_engine.messages import say
from ratingdesk_engine.threads import map_in_threads

MAX_UNITS = 250
MAX_EPOCHS = 5_000
FEWEST_OF_EACH = 5
_MAX_WORK = 3e11  # firms × terms × units × epochs: minutes, if early stopping never came


@dataclass(frozen=True)
class NetworkOptions:
    hidden: int = 8
    """Hidden units in each of the networks that are averaged."""
    networks: int = 5
    decay: float = 3.0
    """Half of this times the sum of the squared weights is added to the summed log-loss."""
    epochs: int = 200


@dataclass(frozen=True)
class Network:
    """Log-odds of default = intercept + Σ output_weight · max(0, bias + weights · terms)."""

    terms: tuple[str, ...]
    weights: Floats
    """One row per hidden unit and one column per term."""
    biases: Floats
    output_weights: Floats
    intercept: float

    def log_odds(self, terms: Ratios) -> Floats:
        values = terms.named(self.terms).values
        total = np.full(values.shape[1], self.intercept)
        for weights, bias, output in zip(
            self.weights, self.biases, self.output_weights, strict=True
        ):
            total += output * np.maximum(np.einsum("i,ij->j", weights, values) + bias, 0)
        return total

    def contributions(self, terms: Ratios, base: Ratios) -> Floats:
        """What each term (down) adds to each firm's log-odds (across), against the firm `base`.

        These are integrated gradients along the straight line from `base` to the firm, which are
        exact for rectified units. They add up to the difference in log-odds.
        """
        start = base.named(self.terms).values
        gaps = terms.named(self.terms).values - start
        before = np.einsum("ui,ij->uj", self.weights, start) + self.biases[:, None]
        change = np.einsum("ui,ij->uj", self.weights, gaps)
        gain = np.maximum(before + change, 0) - np.maximum(before, 0)
        is_flat = np.abs(change) < 1e-9
        active = np.where(is_flat, before > 0, gain / np.where(is_flat, 1, change))
        return np.einsum("u,ui,uj->ij", self.output_weights, self.weights, active) * gaps


@dataclass(frozen=True)
class NetworkFit:
    network: Network
    best_epochs: tuple[int, ...]
    stopped_early: bool
    """False if the limit on epochs ended a training that was still improving."""


def fit_network(
    terms: Ratios,
    defaults: Floats,
    options: NetworkOptions,
    seed: int,
    signs: Mapping[str, int] | None = None,
) -> NetworkFit:
    """Train several small networks and average their log-odds, which is again one network.

    Each keeps a different stratified fold (a fifth, or less with more than five networks) out of
    its training to decide when to stop. So every firm is learnt from, and the result depends
    little on the seed. Constant terms are left out. The PD moves with a term only in the
    direction of its entry in `signs`, if it has one.
    """
    check_network(terms, defaults, options)
    terms = terms.varying()
    standard, centre, spread = standardise(terms.values)
    inputs = np.ascontiguousarray(standard.T)
    fold_count = min(max(5, options.networks), len(defaults))
    fold = folds(defaults, fold_count, np.random.default_rng([seed, 1]), terms.firms)
    sizes = fitting_weights(terms.weights, defaults)
    sizes = np.ones(len(defaults)) if sizes is None else sizes
    sides = np.array([signs.get(term, 0.0) for term in terms.names]) if signs else None

    def train_member(member: int) -> Training:
        watched = fold == member % fold_count
        learn, watch = np.flatnonzero(~watched), np.flatnonzero(watched)
        generator = np.random.default_rng([seed, 2, member])
        training = epochs_of_training(
            inputs, defaults, learn, options.hidden, options.decay, generator, sizes, sides
        )
        return stop_early(islice(training, options.epochs), inputs, defaults, sizes, watch)

    members = map_in_threads(train_member, range(options.networks))
    units = np.concatenate([member.weights[:-1] for member in members])
    weights = units[:, :-2] / spread
    network = Network(
        terms.names,
        weights,
        biases=units[:, -2] - (weights * centre).sum(axis=1),
        output_weights=units[:, -1] / len(members),
        intercept=float(np.mean([member.weights[-1, -1] for member in members])),
    )
    epochs = tuple(member.best_epoch for member in members)
    return NetworkFit(network, epochs, all(member.stopped_early for member in members))


def check_network(terms: Ratios, defaults: Floats, options: NetworkOptions) -> None:
    """Refuse a sample too small to stop early on, and sizes past the limits."""
    failed = int(defaults.sum())
    if min(failed, len(defaults) - failed) < FEWEST_OF_EACH:
        raise InputError(
            say(
                "grading.too_few_for_network",
                defaults=failed,
                non_defaults=len(defaults) - failed,
                fewest=FEWEST_OF_EACH,
            )
        )
    if not terms.varying().names:
        raise InputError(say("grading.no_ratio_varies"))
    units = options.hidden * options.networks
    if min(options.hidden, options.networks) < 1 or units > MAX_UNITS:
        raise InputError(
            say(
                "grading.units_out_of_range",
                hidden=options.hidden,
                networks=options.networks,
                most=MAX_UNITS,
            )
        )
    if not 1 <= options.epochs <= MAX_EPOCHS:
        raise InputError(say("grading.epochs_out_of_range", epochs=options.epochs, most=MAX_EPOCHS))
    if terms.values.size * units * options.epochs > _MAX_WORK:
        raise InputError(
            say(
                "grading.training_too_long",
                units=units,
                epochs=options.epochs,
                firms=len(defaults),
                terms=len(terms.names),
            )
        )
