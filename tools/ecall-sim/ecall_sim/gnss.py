# SPDX-License-Identifier: Apache-2.0
"""A GNSS receiver that drives along a route and speaks NMEA 0183."""
from __future__ import annotations

import math
from datetime import datetime, timezone
from functools import reduce
from operator import xor
from typing import Sequence

from .events import now
from .port import Port
from .world import World

METRES_PER_DEGREE = 111_195.0
KMH_PER_KNOT = 1.852
Point = tuple[float, float]


def locate(route: Sequence[Point], distance_m: float) -> tuple[Point, float, bool]:
    """The point that far along the route, the heading there, and whether the route goes on."""
    heading = 0.0
    for start, end in zip(route, route[1:]):
        north, east = end[0] - start[0], (end[1] - start[1] + 180) % 360 - 180
        level_east = east * math.cos(math.radians(start[0]))
        leg_m = math.hypot(north, level_east) * METRES_PER_DEGREE
        heading = math.degrees(math.atan2(level_east, north)) % 360
        if distance_m < leg_m:
            share = distance_m / leg_m
            longitude = (start[1] + east * share + 180) % 360 - 180
            return (start[0] + north * share, longitude), heading, True
        distance_m -= leg_m
    return route[-1], heading, False


def _angle(degrees: float, width: int, signs: str) -> str:
    whole, fraction = divmod(round(abs(degrees) * 6_000_000), 6_000_000)
    return f"{whole:0{width}}{fraction / 100_000:08.5f},{signs[degrees < 0]}"


def sentence(body: str) -> bytes:
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()


class Gnss:
    def __init__(self, world: World, port: Port) -> None:
        self.port = port
        self.position: Point = world.scenario.route[0]
        self.distance_m = 0.0
        self._world = world
        self._moved_at = now()

    def start(self) -> None:
        self.port.plug()
        self._tick()

    def _tick(self) -> None:
        scenario, moment = self._world.scenario, now()
        self.distance_m += (moment - self._moved_at) * scenario.speed_kmh / 3.6
        self._moved_at = moment
        self.position, heading, moving = locate(scenario.route, self.distance_m)
        utc = datetime.now(timezone.utc)
        time, date = f"{utc:%H%M%S}.{utc.microsecond // 10_000:02}", f"{utc:%d%m%y}"
        if scenario.fix:
            place = f"{_angle(self.position[0], 2, 'NS')},{_angle(self.position[1], 3, 'EW')}"
            knots = scenario.speed_kmh / KMH_PER_KNOT if moving else 0
            bodies = [f"GPGGA,{time},{place},1,09,0.9,12.0,M,46.0,M,,",
                      "GPGSA,A,3,02,05,07,09,13,15,20,28,30,,,,1.6,0.9,1.3",
                      f"GPRMC,{time},A,{place},{knots:.1f},{heading:.1f},{date},,,A"]
        else:
            bodies = [f"GPGGA,{time},,,,,0,00,99.9,,,,,,", "GPGSA,A,1,,,,,,,,,,,,,99.9,99.9,99.9",
                      f"GPRMC,{time},V,,,,,,,{date},,,N"]
        if not self.port.congested:
            self.port.write(b"".join(map(sentence, bodies)))
        self._world.loop.after(max(self._world.delay_s("fix"), 0.01), self._tick, self, "fix")
