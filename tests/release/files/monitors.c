#include <stdio.h>

#include "room.h"
#include "valve.h"

int main(void) {
  const double flows[] = {3, 0, 0, 0, 0, 5};
  valve_state valve;
  margin_state margin;
  valve_init(&valve);
  margin_init(&margin);
  for (int k = 0; k < 6; ++k) {
    const valve_input input = {
        .mode = k == 4 ? valve_OTHER_TEXT : valve_TEXT_run, .flow_l_s = flows[k], .class_ = 0};
    const margin_input level = {.x = flows[k]};
    const bool holds = valve_step(&valve, &input);
    printf("%d %g\n", holds, margin_step(&margin, &level));
  }
  return 0;
}
