-- livescore in Neovim 0.7 and later. The language server does the work; see docs/editors.md.
local M = {}

local dialects = {
  ahs = { extensions = { "ahs" }, comment = "// %s" },
  mus = { extensions = { "mus" }, comment = "%% %s" },
  adagio = { extensions = { "gio", "adagio" }, comment = "* %s" },
  fomus = { extensions = { "fms" }, comment = "// %s" },
  csound = { extensions = { "sco", "csd" }, comment = "; %s" },
  mini = { extensions = { "mini" }, comment = "// %s" },
}

local options = {
  cmd = { "livescore", "lsp" },
  send = "<C-e>",
  hush = "<C-q>",
  lights = true,
}

local lights = vim.api.nvim_create_namespace("livescore")
local client_id

local function client()
  local found = client_id and vim.lsp.get_client_by_id(client_id)
  return found and not found.is_stopped(found) and found or nil
end

local function buffer_of(uri)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.uri_from_bufnr(buffer) == uri then
      return buffer
    end
  end
end

local function line_of(buffer, row)
  return vim.api.nvim_buf_get_lines(buffer, row, row + 1, false)[1] or ""
end

-- The server counts columns in UTF-16, and Neovim in bytes.
local function utf16_length(text)
  local _, characters = text:gsub("[^\128-\191]", "")
  local _, pairs_of_units = text:gsub("[\240-\247]", "")
  return characters + pairs_of_units
end

local function byte_column(buffer, position)
  local line, units = line_of(buffer, position.line), 0
  for start, lead in line:gmatch("()([^\128-\191])") do
    if units >= position.character then
      return start - 1
    end
    units = units + utf16_length(lead)
  end
  return #line
end

local function light(_, sounding)
  local buffer = buffer_of(sounding.uri)
  -- While the server is an edit behind, the marks that are there move with the text.
  local is_behind = buffer and sounding.version ~= vim.lsp.util.buf_versions[buffer]
  if not buffer or (is_behind and #sounding.ranges > 0) then
    return
  end
  vim.api.nvim_buf_clear_namespace(buffer, lights, 0, -1)
  for _, range in ipairs(sounding.ranges) do
    pcall(vim.api.nvim_buf_set_extmark, buffer, lights, range.start.line, byte_column(buffer, range.start), {
      end_row = range["end"].line,
      end_col = byte_column(buffer, range["end"]),
      hl_group = "LivescoreSounding",
    })
  end
end

local function put_out_lights()
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) then
      vim.api.nvim_buf_clear_namespace(buffer, lights, 0, -1)
    end
  end
end

-- A message of several lines would wait for Enter, so a mistake is shown by its first alone.
local function show(_, message)
  local colour = ({ "ErrorMsg", "WarningMsg" })[message.type]
  local text = message.message
  if colour then
    text = vim.fn.strcharpart(text:match("[^\n]*"), 0, math.max(20, vim.v.echospace))
  end
  vim.api.nvim_echo({ { text, colour } }, true, {})
end

local function complain(text)
  show(nil, { type = 1, message = "livescore: " .. text })
end

local function start()
  if vim.fn.executable(options.cmd[1]) == 0 then
    return complain(options.cmd[1] .. " is not on PATH; give setup() its cmd")
  end
  local capabilities = vim.lsp.protocol.make_client_capabilities()
  capabilities.general = { positionEncodings = { "utf-16" } }
  local config = {
    name = "livescore",
    cmd = options.cmd,
    capabilities = capabilities,
    init_options = { sounding = options.lights },
    flags = { debounce_text_changes = 30 },
    handlers = { ["livescore/sounding"] = light, ["window/showMessage"] = show },
    on_exit = vim.schedule_wrap(function(status)
      put_out_lights()
      if status ~= 0 then
        complain("the server ended; run livescore lsp in a shell to see why")
      end
    end),
  }
  return (vim.lsp.start or vim.lsp.start_client)(config)
end

local function execute(command, arguments)
  if not client() then
    return complain("the server is not running; :edit starts it")
  end
  local request = { command = command, arguments = arguments }
  local function on_answer(failure)
    if failure then
      complain(failure.message)
    end
  end
  if vim.fn.has("nvim-0.11") == 1 then
    client():request("workspace/executeCommand", request, on_answer, 0)
  else
    client().request("workspace/executeCommand", request, on_answer, vim.api.nvim_get_current_buf())
  end
end

local function position(row, bytes)
  return { line = row - 1, character = utf16_length(line_of(0, row - 1):sub(1, bytes)) }
end

local function send(from, to)
  -- The last mistake is no longer true.
  vim.api.nvim_echo({ { "" } }, false, {})
  execute("livescore.send", { vim.uri_from_bufnr(0), { start = from, ["end"] = to } })
end

local function send_lines(first, last)
  send(position(first, 0), { line = last, character = 0 })
end

--- Send the selection, or else the paragraph at the cursor.
function M.send()
  local mode = vim.fn.mode()
  if not mode:match("[vV\22]") then
    local cursor = position(vim.fn.line("."), 0)
    return send(cursor, cursor)
  end
  local from, to = vim.fn.getpos("v"), vim.fn.getpos(".")
  if from[2] > to[2] or (from[2] == to[2] and from[3] > to[3]) then
    from, to = to, from
  end
  vim.cmd("normal! \27")
  if mode == "v" then
    send(position(from[2], from[3] - 1), position(to[2], to[3]))
  else
    send_lines(from[2], to[2])
  end
end

function M.hush()
  execute("livescore.hush", { vim.uri_from_bufnr(0) })
end

local function attach(event)
  local buffer = event.buf
  client_id = client() and client_id or start()
  if not client_id then
    return
  end
  vim.lsp.buf_attach_client(buffer, client_id)
  vim.bo[buffer].commentstring = dialects[event.match].comment
  vim.bo[buffer].omnifunc = "v:lua.vim.lsp.omnifunc"
  for _, action in ipairs({ "send", "hush" }) do
    if options[action] then
      local about = { buffer = buffer, desc = "livescore: " .. action }
      vim.keymap.set({ "n", "i", "x" }, options[action], M[action], about)
    end
  end
end

local function detect_file_types()
  local group = vim.api.nvim_create_augroup("livescore_file_types", {})
  for name, dialect in pairs(dialects) do
    for _, extension in ipairs(dialect.extensions) do
      vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
        group = group,
        pattern = "*." .. extension,
        command = "setlocal filetype=" .. name,
      })
    end
  end
end

--- Any of cmd, send, hush and lights. A key that is false is not mapped.
function M.setup(chosen)
  options = vim.tbl_extend("force", options, chosen or {})
  detect_file_types()
  vim.cmd("highlight default LivescoreSounding gui=reverse cterm=reverse")
  vim.api.nvim_create_autocmd("FileType", {
    group = vim.api.nvim_create_augroup("livescore", {}),
    pattern = vim.tbl_keys(dialects),
    callback = attach,
  })
  vim.api.nvim_create_user_command("LivescoreHush", M.hush, {})
  vim.api.nvim_create_user_command("LivescoreSend", function(command)
    if command.range > 0 then
      send_lines(command.line1, command.line2)
    else
      M.send()
    end
  end, { range = true })
end

return M
