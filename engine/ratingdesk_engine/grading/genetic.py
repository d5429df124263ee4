"""A genetic algorithm that picks the inputs of the network."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.backpropagation import epochs_of_training, log_loss
from ratingdesk_engine.grading.preparation import standardise
from ratingdesk_engine.grading.sample import Ratios, fitting_weights, folds
from ratingdesk_engine.messages import say
from ratingdesk_engine.threads import map_in_threads

MAX_CANDIDATES = 5_000

_FOLDS = 3
_MOST_FIRMS = 3_000
_FIRST_INPUTS = 20
_ELITE = 2
# Candidates are only ranked, so a small network and a short training serve.
_HIDDEN, _EPOCHS, _PENALTY = 6, 8, 3.0


@dataclass(frozen=True)
class GeneticOptions:
    population: int = 30
    generations: int = 25


@dataclass(frozen=True)
class GeneticSearch:
    chosen: tuple[str, ...]
    candidates: int
    """How many different sets of inputs were judged."""
    costs: Floats
    """The lowest cost in the first generation and in each one after it."""


def search_inputs(
    terms: Ratios, defaults: Floats, options: GeneticOptions, seed: int
) -> GeneticSearch:
    """Evolve sets of inputs by tournaments, uniform crossover and mutation, keeping the best two.

    Pass the training firms only. They are dealt into three folds; a candidate is trained on two
    and judged on the third, in turn, so no network is judged on firms it learnt from. Its cost is
    the summed log-loss of the judged firms plus 1 per input, so an input must earn its place.
    """
    _check(options)
    generator = np.random.default_rng([seed, 3])
    judge = _Judge(terms, defaults, generator, seed)
    width = len(terms.names)
    genes = generator.random((options.population, width)) < min(0.5, _FIRST_INPUTS / width)
    history = []
    for _ in range(options.generations):
        genes[~genes.any(axis=1), generator.integers(width)] = True
        costs = judge.costs(genes)
        ranked = genes[np.argsort(costs, kind="stable")]
        history.append(costs.min())
        genes = _offspring(ranked, generator)
    chosen = tuple(terms.names[index] for index in np.flatnonzero(genes[0]))
    return GeneticSearch(chosen, len(judge.known), np.array(history))


def _check(options: GeneticOptions) -> None:
    population, generations = options.population, options.generations
    if population < 4 or generations < 1 or population * generations > MAX_CANDIDATES:
        raise InputError(
            say(
                "grading.search_out_of_range",
                population=population,
                generations=generations,
                most=MAX_CANDIDATES,
            )
        )


def _offspring(ranked: Bools, generator: np.random.Generator) -> Bools:
    count, width = ranked.shape
    mothers, fathers = ranked[generator.integers(count, size=(2, count, 3)).min(axis=2)]
    children = np.where(generator.random((count, width)) < 0.5, mothers, fathers)
    # On average one input leaves and one joins, however few of the ratios are in use.
    used = children.sum(axis=1, keepdims=True)
    children ^= generator.random((count, width)) < 1 / (np.where(children, used, width - used) + 1)
    children[:_ELITE] = ranked[:_ELITE]
    return children


class _Judge:
    """Gives each set of inputs its cost, once."""

    def __init__(
        self, terms: Ratios, defaults: Floats, generator: np.random.Generator, seed: int
    ) -> None:
        firms = _at_most(defaults, _MOST_FIRMS, generator)
        self.values = standardise(terms.values[:, firms])[0]
        self.defaults = defaults[firms]
        sizes = fitting_weights(terms.weights, defaults)
        self.sizes = np.ones(len(firms)) if sizes is None else sizes[firms]
        owners = None if terms.firms is None else terms.firms[firms]
        fold = folds(self.defaults, _FOLDS, generator, owners)
        self.splits = [
            (np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(_FOLDS)
        ]
        self.seed = seed
        self.known: dict[bytes, float] = {}

    def costs(self, genes: Bools) -> Floats:
        new = {row.tobytes(): row for row in genes if row.tobytes() not in self.known}
        self.known.update(zip(new, map_in_threads(self._cost, list(new.values())), strict=True))
        return np.array([self.known[row.tobytes()] for row in genes])

    def _cost(self, chosen: Bools) -> float:
        inputs = np.ascontiguousarray(self.values[chosen].T)
        generator = np.random.default_rng([self.seed, 4])
        cost = float(chosen.sum())
        for learn, judged in self.splits:
            epochs = epochs_of_training(
                inputs, self.defaults, learn, _HIDDEN, _PENALTY, generator, self.sizes
            )
            *_, weights = islice(epochs, _EPOCHS)
            cost += len(judged) * log_loss(inputs, self.defaults, self.sizes, judged, weights)
        return cost


def _at_most(defaults: Floats, limit: int, generator: np.random.Generator) -> Ints:
    """A sample that keeps as many of the rarer outcome as it can, since those inform the most."""
    rarer, commoner = sorted((np.flatnonzero(defaults == flag) for flag in (0, 1)), key=len)
    rarer = generator.permutation(rarer)[: limit // 2]
    return np.concatenate([rarer, generator.permutation(commoner)[: limit - len(rarer)]])
