"""An editor's side of the language server, and a set for it to reach on a simulated clock."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from itertools import count
from threading import Condition, Thread

from livescore.stage.control.server import ControlServer
from livescore.ui.printing import roll_text
from tests.support.stage import SimulatedStage

LIVESCORE = [sys.executable, "-m", "livescore"]


@contextmanager
def reachable_set():
    with SimulatedStage() as stage, ControlServer(stage, roll_text):
        yield stage


def at(line, character):
    return {"line": line, "character": character}


def ends(found):
    return tuple(found[end][part] for end in ("start", "end") for part in ("line", "character"))


class Client:
    """Speaks to a real `livescore lsp`, which looks for sets in `home` alone."""

    def __init__(self, home, capabilities=None, **options):
        self.process = subprocess.Popen(
            [*LIVESCORE, "lsp"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "LIVESCORE_HOME": str(home)},
        )
        self._received = []
        self._arrival = Condition()
        self._numbers = count(1)
        self._versions = {}
        Thread(target=self._read, daemon=True).start()
        opening = {"capabilities": capabilities or {}, "initializationOptions": options}
        self.capabilities = self.request("initialize", **opening)["capabilities"]
        self.notify("initialized")

    def close(self):
        self._write(id=0, method="shutdown")
        self._write(method="exit")
        self.process.stdin.close()
        return self.process.wait(60)

    def notify(self, method, **params):
        self._write(method=method, params=params)

    def request(self, method, **params):
        number = next(self._numbers)
        self._write(id=number, method=method, params=params)
        answer = self._wait_for(lambda message: message.get("id") == number)
        assert "error" not in answer
        return answer["result"]

    def type(self, uri, text, language=""):
        """Open a document with this text, or change it to this."""
        version = self._versions[uri] = self._versions.get(uri, 0) + 1
        document = {"uri": uri, "version": version}
        if version == 1:
            document |= {"languageId": language, "text": text}
            self.notify("textDocument/didOpen", textDocument=document)
        else:
            changes = [{"text": text}]
            self.notify("textDocument/didChange", textDocument=document, contentChanges=changes)

    def ask(self, what, uri, *position, **params):
        params |= {"position": at(*position)} if position else {}
        return self.request(f"textDocument/{what}", textDocument={"uri": uri}, **params)

    def run(self, command, *arguments):
        return self.request("workspace/executeCommand", command=command, arguments=arguments)

    def diagnostics(self, uri):
        return self._about(uri, "textDocument/publishDiagnostics")["diagnostics"]

    def wait_until_lit(self, uri, *wanted):
        while [ends(each) for each in self._about(uri, "livescore/sounding")["ranges"]] != [
            *wanted
        ]:
            pass

    def _about(self, uri, method):
        """The next such notification about the document's latest text."""
        wanted = {"uri": uri, "version": self._versions[uri]}.items()
        return self._wait_for(
            lambda each: each.get("method") == method and wanted <= each["params"].items()
        )["params"]

    def _wait_for(self, is_wanted):
        with self._arrival:
            found = self._arrival.wait_for(lambda: next(filter(is_wanted, self._received), 0), 60)
            assert found, self._received
            self._received.remove(found)
        return found

    def _write(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def _read(self):
        with self.process.stdout as stream:
            while header := stream.readline():
                while stream.readline().strip():
                    pass
                message = json.loads(stream.read(int(header.split()[1])))
                with self._arrival:
                    self._received.append(message)
                    self._arrival.notify_all()
