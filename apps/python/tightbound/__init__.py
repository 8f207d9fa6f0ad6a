"""Exact worst cases of optimisation methods, with proofs.

>>> import tightbound as tb
>>> model = tb.Model()
>>> f = model.function(tb.smooth_convex(L=1))
>>> xs, x0 = f.minimizer(), model.point("x0")
>>> model.initial_condition((x0 - xs) ** 2 <= 1)
>>> model.measure(f(x0 - f.gradient(x0)) - f(xs))
>>> round(tb.solve(model).value, 6)
0.166667

`tightbound.sdp` is the semidefinite solver, and `tightbound.pepit` the back end for PEPit.
"""

import typing as _typing

from tightbound import _load, _pickling, _slips  # noqa: F401

# isort: split
from tightbound import sdp as sdp
from tightbound._core import (
    BregmanProximalStep as BregmanProximalStep,
    Certificate as Certificate,
    Conditions as Conditions,
    Constraint as Constraint,
    ConstraintInfo as ConstraintInfo,
    EpsilonSubgradientStep as EpsilonSubgradientStep,
    Function as Function,
    FunctionClass as FunctionClass,
    HardInstance as HardInstance,
    InexactGradientStep as InexactGradientStep,
    InexactProximalStep as InexactProximalStep,
    Instance as Instance,
    InstanceFunction as InstanceFunction,
    Iteration as Iteration,
    Kernel as Kernel,
    LinearOperator as LinearOperator,
    Method as Method,
    MethodInfo as MethodInfo,
    MixingMatrix as MixingMatrix,
    Model as Model,
    Multiplier as Multiplier,
    MultiplierTable as MultiplierTable,
    Partition as Partition,
    Point as Point,
    Progress as Progress,
    Proof as Proof,
    ProofTerm as ProofTerm,
    RelativePair as RelativePair,
    Replay as Replay,
    Result as Result,
    Sample as Sample,
    Scalar as Scalar,
    TooLarge as TooLarge,
    Verdict as Verdict,
    __version__ as __version__,
    affine as affine,
    block_smooth_convex as block_smooth_convex,
    block_smooth_convex_lmi as block_smooth_convex_lmi,
    boltzmann_shannon_kernel as boltzmann_shannon_kernel,
    bregman_divergence as bregman_divergence,
    bregman_gradient_step as bregman_gradient_step,
    bregman_proximal_step as bregman_proximal_step,
    burg_kernel as burg_kernel,
    certify as certify,
    cocoercive as cocoercive,
    cocoercive_strongly_monotone as cocoercive_strongly_monotone,
    cocoercive_strongly_monotone_lmi as cocoercive_strongly_monotone_lmi,
    consensus_step as consensus_step,
    convex as convex,
    convex_bounded_gradients as convex_bounded_gradients,
    convex_lipschitz as convex_lipschitz,
    convex_qg as convex_qg,
    differentiable as differentiable,
    dot as dot,
    epsilon_subgradient_step as epsilon_subgradient_step,
    euclidean_kernel as euclidean_kernel,
    find_instance as find_instance,
    from_strictly_convex_function as from_strictly_convex_function,
    gradient_step as gradient_step,
    hypoconvex as hypoconvex,
    iga as iga,
    indicator as indicator,
    inexact_gradient_step as inexact_gradient_step,
    inexact_proximal_step as inexact_proximal_step,
    interpolate as interpolate,
    line_search_step as line_search_step,
    linear_minimization_step as linear_minimization_step,
    linear_operator as linear_operator,
    lipschitz as lipschitz,
    lipschitz_strongly_monotone as lipschitz_strongly_monotone,
    lipschitz_strongly_monotone_lmi as lipschitz_strongly_monotone_lmi,
    list_methods as list_methods,
    method_info as method_info,
    monotone as monotone,
    negatively_comonotone as negatively_comonotone,
    nolips as nolips,
    nonexpansive as nonexpansive,
    projection_step as projection_step,
    prove as prove,
    proximal_step as proximal_step,
    quadratic as quadratic,
    quartic_kernel as quartic_kernel,
    relatively_smooth as relatively_smooth,
    relatively_smooth_convex as relatively_smooth_convex,
    replay_nolips as replay_nolips,
    rsi_eb as rsi_eb,
    run_iga as run_iga,
    run_nolips as run_nolips,
    shifted_minimization_step as shifted_minimization_step,
    skew_symmetric_linear as skew_symmetric_linear,
    smooth as smooth,
    smooth_convex as smooth_convex,
    smooth_convex_bounded_gradients as smooth_convex_bounded_gradients,
    smooth_convex_lipschitz as smooth_convex_lipschitz,
    smooth_lojasiewicz as smooth_lojasiewicz,
    smooth_lojasiewicz_lmi as smooth_lojasiewicz_lmi,
    smooth_pair as smooth_pair,
    smooth_strongly_convex as smooth_strongly_convex,
    squared_norm as squared_norm,
    strongly_convex as strongly_convex,
    strongly_convex_bounded_domain as strongly_convex_bounded_domain,
    strongly_monotone as strongly_monotone,
    support_function as support_function,
    symmetric_linear as symmetric_linear,
    to_fraction as to_fraction,
    to_sdp as to_sdp,
    verify as verify,
)
from tightbound._design import (
    Derivatives as Derivatives,
    Design as Design,
    SearchProgress as SearchProgress,
    derivatives as derivatives,
    optimize as optimize,
)
from tightbound._display import Plot as Plot, plot_instance as plot_instance, plot_rate as plot_rate
from tightbound._potential import Potential as Potential, potential as potential
from tightbound._rates import Rate as Rate, find_rate as find_rate
from tightbound._solve import build_method as build_method, solve as solve

# Type checkers take each `name as name` above as public.
if not _typing.TYPE_CHECKING:
    __all__ = ["__version__", *(name for name in dir() if not name.startswith("_"))]
