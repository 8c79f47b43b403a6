#!/usr/bin/env python3
"""Prints nowcastd's forecasts: subscriber.py [PUBLISH_ENDPOINT [SNAPSHOT_ENDPOINT]]. Needs pyzmq."""

import json
import sys
from typing import Any

import zmq

PREFIX = b"forecast/"


def show(forecast: dict[str, Any]) -> None:
    low, high = (forecast["quantiles"][name][-1] for name in ("p10", "p90"))
    print(f"{forecast['issue_time']} {forecast['target']} in {forecast['horizon_s'][-1]} s: "
          f"{low:.0f} to {high:.0f} {forecast['unit']} ({forecast['status']})", flush=True)


def main(publish: str = "tcp://127.0.0.1:5556", snapshot: str = "tcp://127.0.0.1:5557") -> None:
    context = zmq.Context()
    live = context.socket(zmq.SUB)
    live.subscribe(PREFIX)
    live.connect(publish)  # First, so that nothing falls between the snapshot and the stream.

    request = context.socket(zmq.REQ)
    request.connect(snapshot)
    request.send(PREFIX)
    for forecast in json.loads(request.recv()) if request.poll(2000) else []:
        show(forecast)
    request.close(linger=0)

    while True:
        _topic, body = live.recv_multipart()
        show(json.loads(body))


if __name__ == "__main__":
    main(*sys.argv[1:])
