-- The loads for wrk: wrk -s loads.lua ORIGIN -- LOAD ARGUMENT...
-- It ends with one line of JSON. wrk itself counts an answer of 400 or more as an error.

local FORM = { ["Content-Type"] = "application/x-www-form-urlencoded" }
local RESOURCE = "resource=https%3A%2F%2Fmcp.example%2Fmcp"
local loads = {}

function loads.tokens(path, basic)
  FORM["Authorization"] = "Basic " .. basic
  local same = wrk.format("POST", path, FORM, "grant_type=client_credentials&scope=mcp:read&" .. RESOURCE)
  request = function() return same end
end

-- Each has a name and a port of its own, so that no two look alike.
function loads.registrations(path)
  local serial = 0
  request = function()
    serial = serial + 1
    local body = string.format(
      '{"client_name":"Client %d","redirect_uris":["http://127.0.0.1:%d/callback"],"application_type":"native",'
        .. '"grant_types":["authorization_code"],"token_endpoint_auth_method":"none"}',
      serial, 1024 + serial % 60000)
    return wrk.format("POST", path, { ["Content-Type"] = "application/json" }, body)
  end
end

-- A client that signs in, which needs a thread for each connection. `after` gets each token
-- response and returns the next form, or nothing to sign in again.
local function sign_in(after, path, client_id, cookie)
  local client = "client_id=" .. client_id .. "&" .. RESOURCE
  local common = client .. "&redirect_uri=http://127.0.0.1/callback"
  -- The challenge and its verifier are those of RFC 7636, appendix B.
  local authorize = wrk.format("GET", path .. "?response_type=code&scope=mcp:read&" .. common
    .. "&code_challenge_method=S256&code_challenge=E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM", { Cookie = cookie })
  local redeem = "grant_type=authorization_code&code_verifier=dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk&" .. common
  local form
  request = function()
    return form and wrk.format("POST", "/token", FORM, form) or authorize
  end
  response = function(status, headers, body)
    -- An answer that lacks what it should have is followed by a request that fails, and so is counted.
    if status == 303 then
      form = redeem .. "&code=" .. ((headers["location"] or headers["Location"]):match("code=([%w_-]+)") or "none")
    else
      form = after(body, client)
    end
  end
end

function loads.flows(...)
  sign_in(function() end, ...)
end

function loads.refreshes(...)
  sign_in(function(body, client)
    return "grant_type=refresh_token&" .. client .. "&refresh_token=" .. (body:match('"refresh_token":"([^"]+)"') or "none")
  end, ...)
end

function loads.calls(path, token)
  local same = wrk.format("POST", path, {
    ["Accept"] = "application/json, text/event-stream",
    ["Authorization"] = "Bearer " .. token,
    ["Content-Type"] = "application/json",
    ["MCP-Protocol-Version"] = "2025-11-25",
  }, '{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"whoami","arguments":{}}}')
  request = function() return same end
end

function init(arguments)
  loads[arguments[1]](unpack(arguments, 2))
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"requests":%d,"seconds":%f,"median":%f,"p99":%f,"errors":%d}', summary.requests,
    summary.duration / 1e6, latency:percentile(50) / 1000, latency:percentile(99) / 1000,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
