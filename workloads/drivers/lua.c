// Lua builds and walks binary trees, and sorts a table.
#include "driver.h"
#include "lauxlib.h"
#include "lualib.h"

static const char SCRIPT[] =
    "local function grow(depth) return depth == 0 and {} or { grow(depth - 1), grow(depth - 1) } end\n"
    "local function size(tree) return tree[1] and 1 + size(tree[1]) + size(tree[2]) or 1 end\n"
    "local seed, nodes, keys = 1, 0\n"
    "for round = 1, rounds do\n"
    "  for depth = 6, 13 do\n"
    "    local found = size(grow(depth))\n"
    "    assert(found == 2 ^ (depth + 1) - 1, 'a tree has the wrong size')\n"
    "    nodes = nodes + found\n"
    "  end\n"
    "  keys = {}\n"
    "  for i = 1, 5000 do seed = seed * 16807 % 2147483647; keys[i] = seed end\n"
    "  table.sort(keys, function(a, b) return a > b end)\n"
    "  for i = 2, #keys do assert(keys[i - 1] >= keys[i], 'the keys are out of order') end\n"
    "end\n"
    "print(string.format('walked %d nodes; the median of %d keys is %d', nodes, #keys, keys[#keys / 2]))\n";

int main(int count, char **arguments) {
  lua_State *lua = luaL_newstate();
  luaL_openlibs(lua);
  lua_pushinteger(lua, rounds_of(count, arguments));
  lua_setglobal(lua, "rounds");
  if (luaL_dostring(lua, SCRIPT)) check(0, lua_tostring(lua, -1));
  lua_close(lua);
}
