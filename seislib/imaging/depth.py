"""The semi-geodesic transform of paper 4, from a time image to depth, and its inverse."""

import numpy as np

from seislib._checks import Floats, instance, positive
from seislib._memory import require_memory
from seislib.imaging.image_rays import image_rays, smoothed_model
from seislib.imaging.resampling import resample
from seislib.models.grid import Grid
from seislib.models.section import Section


def time_to_depth(
    image: Section,
    velocity: Grid,
    smoothing: float = 0,
    *,
    vertical: bool = False,
    progress: bool = False,
) -> Section:
    """Move a time-migrated image to depth along image rays: ã(γ(x′, t)) = a(x′, t), paper 4.

    Parameters
    ----------
    image
        A Section in two-way time. Its x is on the velocity's x axis, and may be irregular.
    velocity
        Interval velocity in m/s, a 2-D Grid whose top row is t = 0.
    smoothing
        The window of a moving average of the velocity, as a fraction of each axis's length.
    vertical
        Stretch each trace straight down instead, as if image rays did not bend.
    progress
        Show a progress bar.

    Returns
    -------
    Section
        The depth image on the velocity's nodes, low-passed where they are coarser than the image.
        Nodes that the image does not reach are zero, and true in ``.mask``.
    """
    from tqdm import tqdm

    _check_domain(image, "time")
    with tqdm(total=2, desc="time to depth", unit="stage", disable=not progress) as bar:
        x, time = _node_coordinates(velocity, smoothing, vertical)
        bar.update()
        values, mask = resample(image, x, time, velocity.spacing[0] / 4)
        bar.update()
    step, start = velocity.spacing[1], velocity.origin[1]
    return Section(values, velocity.axes[0], step, start, "depth", mask=mask)


def depth_to_time(
    image: Section,
    velocity: Grid,
    smoothing: float = 0,
    *,
    step: float | None = None,
    vertical: bool = False,
) -> Section:
    """Move a depth image to two-way time along image rays: the inverse of `time_to_depth`.

    The result has a trace for each column of ``velocity``, and runs from 0 to the model's latest
    time. ``step`` is its sample interval in s; by default, the time across the fastest cell.
    Samples are zero, and true in ``.mask``, once their ray has met the cut locus or left the
    model or the image. The other arguments are those of `time_to_depth`.
    """
    _check_domain(image, "depth")
    model = smoothed_model(velocity, smoothing)
    columns, depths = model.axes
    step = 2 * model.spacing[1] / model.values.max() if step is None else positive("step", step)
    rays = None if vertical else image_rays(model)
    node_time = rays.time.values if rays else vertical_time(model)
    count = np.floor(node_time.max() / step + 1e-6) + 1
    require_memory(48 * count * len(columns), f"a time image with a step of {step:g} s")
    times = step * np.arange(count)
    if rays:
        x, z = rays.paths(columns, times)
    else:
        z = np.array([np.interp(times, column, depths, right=np.nan) for column in node_time])
        x = np.repeat(columns[:, None], len(times), axis=1)
    values, mask = resample(image, x, z, model.spacing[0] / 4)
    return Section(values, columns, step, mask=mask)


def vertical_time(velocity: Grid) -> Floats:
    """Return the two-way time in s straight down to each node, by the trapezium rule."""
    slowness = 1 / velocity.values
    time = np.zeros_like(slowness)
    np.cumsum(slowness[:, 1:] + slowness[:, :-1], axis=1, out=time[:, 1:])
    time *= velocity.spacing[1]
    return time


def _node_coordinates(velocity: Grid, smoothing: float, vertical: bool) -> tuple[Floats, Floats]:
    if not vertical:
        rays = image_rays(velocity, smoothing)
        return rays.surface_x.values, rays.time.values
    model = smoothed_model(velocity, smoothing)
    return np.repeat(model.axes[0][:, None], model.values.shape[1], axis=1), vertical_time(model)


def _check_domain(image: Section, domain: str) -> None:
    instance("image", image, Section)
    if image.domain != domain:
        raise ValueError(f"image must be a Section in {domain}, got one in {image.domain}")
