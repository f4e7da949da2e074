/* Has no libm of its own, and keeps the symbols of what it opens out of the global scope. */
#include <dlfcn.h>
#include <stddef.h>

int main(int count, char** arguments) {
  void* plugin = count == 2 ? dlopen(arguments[1], RTLD_NOW | RTLD_LOCAL) : NULL;
  if (plugin == NULL) return 2;
  int (*run)(void) = NULL;
  *(void**)&run = dlsym(plugin, "run");
  return run();
}
