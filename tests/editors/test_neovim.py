"""The plug-in in a real headless Neovim, with a real server and a set on a simulated clock."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from livescore.dialects import EXTENSIONS, TEXT_DIALECTS
from tests.support.editor import LIVESCORE, reachable_set
from tests.support.stage import eventually

pytest.importorskip("pygls", reason="needs the editor extra")
pytestmark = [
    pytest.mark.unix("it is driven through Unix pipes"),
    pytest.mark.skipif(not shutil.which("nvim"), reason="needs Neovim"),
]

PLUG_IN = Path(__file__).parents[2] / "scripts" / "nvim"

# Answers each line of Lua on standard input with its value as JSON.
DRIVER = """
vim.fn.stdioopen({ on_stdin = function(channel, lines)
  if lines[1] == "" then return vim.cmd("qall!") end
  local _, value = pcall(loadstring("return " .. lines[1]))
  vim.fn.chansend(channel, vim.fn.json_encode({ value }) .. "\\n")
end })

function Lit()
  local found, lights = {}, vim.api.nvim_get_namespaces().livescore
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, lights, 0, -1, { details = true })) do
    local text = vim.fn.getline(mark[2] + 1):sub(mark[3] + 1, mark[4].end_col)
    table.insert(found, (mark[2] + 1) .. ":" .. text)
  end
  return found
end
"""


class Neovim:
    def __init__(self, folder):
        self.folder = folder
        setup = f"require('livescore').setup({{ cmd = vim.json.decode([=[{json.dumps([*LIVESCORE, 'lsp'])}]=]) }})"  # noqa: E501
        start = f"vim.opt.runtimepath:append([[{PLUG_IN}]])\n{setup}\n{DRIVER}"
        (folder / "init.lua").write_text(start, encoding="utf-8")
        homes = {f"XDG_{kind}_HOME": str(folder) for kind in ("CONFIG", "DATA", "STATE", "CACHE")}
        self.process = subprocess.Popen(
            ["nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua"],
            cwd=folder,
            env={**os.environ, **homes},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            bufsize=1,
        )

    def __call__(self, lua):
        print(lua, file=self.process.stdin)
        return next(iter(json.loads(self.process.stdout.readline())), None)

    def edit(self, name, text=""):
        (self.folder / name).write_bytes(text.encode())
        self(f"vim.cmd('edit! {name}')")

    def press(self, keys):
        self(f"vim.api.nvim_input([[{keys}]])")

    def wait_until(self, lua, wanted):
        eventually(lambda: self(lua) == wanted)

    def wait_for_the_server(self):
        self.wait_until("next(vim.diagnostic.get(0)) ~= nil", True)


@pytest.fixture
def nvim(tmp_path):
    editor = Neovim(tmp_path)
    with editor.process:
        yield editor


def test_every_extension_has_its_file_type_and_its_keys(nvim):
    for dialect in TEXT_DIALECTS:
        for extension in EXTENSIONS[dialect]:
            nvim.edit(f"a{extension}")
            assert nvim("vim.bo.filetype") == dialect
            assert nvim("vim.fn.maparg('<C-e>', 'i') ~= ''") is True


def test_a_set_is_played_from_the_buffer(nvim):
    with reachable_set() as stage:
        nvim.edit("set.ahs", "/* 🎹 */ ?\r\n\r\n:loop a\r\n/* é🎹 */ c2 e\r\n")
        nvim.wait_for_the_server()
        assert nvim("vim.diagnostic.get(0)[1].col") == len("/* 🎹 */ ".encode())

        nvim.press("<C-e>")
        nvim.wait_until("vim.fn.execute('messages'):find('set.ahs:1:9: ') ~= nil", True)

        nvim.press("G<C-e>")
        eventually(lambda: stage.session.compiled.takes)
        stage.catch_up()
        assert stage.hear(1) == [60]
        nvim.wait_until("Lit()", ["4:c2"])

        nvim.press("ggO// more<Esc>")
        assert stage.hear(2) == [64]
        nvim.wait_until("Lit()", ["5:e"])

        nvim.press("<C-q>")
        nvim.wait_until("Lit()", [])
        assert stage.hear(4) == []

        nvim.press("G$Fcvl<C-e>")
        eventually(lambda: stage.session.player.status.lines)
        assert stage.hear(8) == [60]


def test_a_watched_file_is_lit(nvim):
    with reachable_set() as stage:
        nvim.edit("set.mus", "c4:2\n<e g>\n")
        stage.evaluate(f":watch {nvim.folder / 'set.mus'}")
        assert stage.hear(1) == [60]
        nvim.wait_until("Lit()", ["1:c4:2"])
        assert stage.hear(2) == [64, 67]
        nvim.wait_until("Lit()", ["2:e", "2:g"])
