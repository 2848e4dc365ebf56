"""Where each port's trips start, and which way they run."""

import numpy as np

from reefgis.errors import InputError
from reefgis.model.types import Bools, Floats, Ports, Reefs
from reefgis.model.vessels.chart import displacement_nm
from reefgis.settings.fleet import FleetSettings

_ELONGATED = 2
"""A ground has an axis if it spreads at least this many times further along it than across."""


def nearest_port_grounds(reefs: Reefs, ports: Ports, margin_nm: float) -> Bools:
    """[port, reef]: reefs at most `margin_nm` further from the port than from their nearest."""
    distance = np.nan_to_num(
        np.hypot(*displacement_nm(reefs.lon, reefs.lat, ports.lon[:, None], ports.lat[:, None]))
    )
    has_habitat = reefs.habitat > 0
    grounds = (distance <= distance.min(axis=0) + margin_nm) & has_habitat
    for port in np.flatnonzero(~grounds.any(axis=1)):
        nearest = np.argmin(np.where(has_habitat, distance[port], np.inf))
        around = displacement_nm(reefs.lon[nearest], reefs.lat[nearest], reefs.lon, reefs.lat)
        grounds[port] = (np.hypot(*around) <= margin_nm) & has_habitat
    return grounds


def heading_axis_deg(lon: Floats, lat: Floats, weight: Floats) -> float:
    """The compass line along which these reefs lie, or NaN if they are not elongated."""
    if np.count_nonzero(weight) < 3:
        return np.nan
    centre = (np.average(degrees, weights=weight, keepdims=True) for degrees in (lon, lat))
    spread = np.cov(displacement_nm(*centre, lon, lat), aweights=weight, ddof=0)  # type: ignore[call-arg]
    variances, directions = np.linalg.eigh(spread)
    if variances[1] <= _ELONGATED**2 * variances[0]:
        return np.nan
    return float(np.degrees(np.arctan2(*directions[:, 1])) % 180)


def starts_and_axes(
    settings: FleetSettings, reefs: Reefs, ports: Ports, usual_share: Floats
) -> tuple[Floats, Floats]:
    """Each port's anchor weights [port, reef], and the axis of its ground [port].

    `usual_share[port, reef]` is the by-port rule's map of effort with no zoning.
    """
    grounds = nearest_port_grounds(reefs, ports, settings.choice.horizon_nm)
    grounds[ports.has_ground] = ports.in_ground[ports.has_ground]
    by_ground = ~ports.has_ground & (settings.grounds == "nearest-port")
    for name, band in settings.latitude_bands.items():
        port = ports.names.index(name)
        grounds[port], by_ground[port] = (min(band) <= reefs.lat) & (reefs.lat <= max(band)), True
        if not reefs.habitat[grounds[port]].any():
            raise InputError(f"fleet.latitude_bands holds no reef for {name!r}. Widen the band.")

    anchors = np.where(by_ground[:, None], grounds * usual_share.sum(axis=0), usual_share)
    unused = ~anchors.any(axis=1)  # A port with no effort so far may still be given vessels.
    anchors[unused] = grounds[unused] * reefs.habitat
    anchors /= np.maximum(anchors.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    axes = [heading_axis_deg(reefs.lon, reefs.lat, ground * reefs.habitat) for ground in grounds]
    return anchors, np.array(axes)
