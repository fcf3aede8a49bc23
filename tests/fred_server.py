"""A loopback server that speaks FRED's protocol, and can be told to misbehave."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import quoteattr

KEY = "0123456789abcdef0123456789abcdef"
FOREVER = "9999-12-31"


def rows_of(series, start="2000-01-01", end=FOREVER):
    return [
        {
            "realtime_start": start,
            "realtime_end": end,
            "date": str(period.start_time.date()),
            "value": "." if value != value else str(value),
        }
        for period, value in series.items()
    ]


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        url, server = urlsplit(self.path), self.server
        query = dict(parse_qsl(url.query))
        server.requests.append((time.monotonic(), query))
        fault = server.faults.pop(0) if server.faults else None
        status, body = self.answer(url.path, query, fault)
        if isinstance(fault, int):
            status, body = fault, self.error(fault, f"Refused for {self.path}", query)
        elif fault in ("html", "gateway"):
            status, body = (
                200 if fault == "html" else 502,
                "<!DOCTYPE html><html><body>Busy<br></body></html>\n",
            )
        elif fault == "stall":
            time.sleep(1)
        data = body.encode()
        with suppress(OSError):
            self.send_response(status)
            if fault != "cut without length":
                self.send_header("Content-Length", str(len(data)))
            self.end_headers()
            cut = {"cut": data.rfind(b"\n", 0, -1) + 1, "cut without length": len(data) - 3}
            for start in range(0, 40 * (fault == "drip")):
                self.wfile.write(data[start : start + 1])
                time.sleep(0.05)
            self.wfile.write(data[40 * (fault == "drip") : cut.get(fault)])

    def error(self, code, message, query):
        if query.get("file_type") == "json":
            return json.dumps({"error_code": code, "error_message": message})
        return f'<?xml version="1.0"?><error code="{code}" message={quoteattr(message)}/>'

    def answer(self, path, query, fault):
        name, api = query.get("series_id") or query.get("id"), path.startswith("/fred/")
        if api and query.get("api_key") != KEY:
            return 400, self.error(
                400,
                f"The value {query.get('api_key')} for variable api_key is not registered.",
                query,
            )
        if name not in self.server.series:
            return 400 if api else 404, self.error(
                400, "Bad Request. The series does not exist.", query
            )
        day = None if fault == "ignore date" else query.get("vintage_date")
        start, end = (query.get(key, day or FOREVER) for key in ("realtime_start", "realtime_end"))
        everything = self.server.series[name]
        if path.endswith("vintagedates"):
            rows = sorted(
                {row["realtime_start"] for row in everything if row["realtime_start"] <= end}
            )
        else:
            rows = [
                row
                | {
                    "realtime_start": max(start, row["realtime_start"]),
                    "realtime_end": min(end, row["realtime_end"]),
                }
                for row in everything
                if row["realtime_start"] <= end and start <= row["realtime_end"]
            ]
        if not api:
            header = f"{name}_{day.replace('-', '')}" if day else name
            return 200, f"observation_date,{header}\n" + "".join(
                f"{row['date']},{row['value'].strip('.')}\n" for row in rows
            )
        if not rows:
            return 400, self.error(
                400, "Bad Request. The series does not exist in ALFRED for that period.", query
            )
        page = rows[int(query["offset"]) :][: min(int(query["limit"]), self.server.page)]
        if query.get("file_type") == "json":
            return 200, json.dumps({"count": len(rows), "observations": page})
        items = (
            f"<vintage_date>{row}</vintage_date>"
            if isinstance(row, str)
            else f"<observation {' '.join(f'{k}={quoteattr(v)}' for k, v in row.items())}/>"
            for row in page
        )
        opening = f'<?xml version="1.0"?><observations count="{len(rows)}">'
        return 200, f"{opening}{''.join(items)}</observations>"


@contextmanager
def fred_server(series, tls=None):
    """`series` maps each id to its rows. Each entry of `faults` spoils one request."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.series, server.faults, server.requests, server.page = series, [], [], 100_000
    if tls:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
    server.url = f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()
