# SPDX-License-Identifier: Apache-2.0
"""Scripted SIP peers."""
import contextlib
import socket

import pytest

from rig.sip import Peer


@pytest.fixture
def peer(build_dir):
    """Makes peers."""
    if not (build_dir / "plugins/sip/.libs/sip.so").exists():
        pytest.skip("the SIP plugin is not built")

    def make(transport="udp", host="127.0.0.1", certificate=None):
        if ":" in host:
            try:
                socket.create_server((host, 0), family=socket.AF_INET6).close()
            except OSError:
                pytest.skip("no IPv6 on loopback")
        return peers.enter_context(Peer(transport, host, certificate))

    with contextlib.ExitStack() as peers:
        yield make


@pytest.fixture
def psap(peer):
    return peer()
