/* Example: a program with a simulation of its own, guarded by an emitted controller.
 *
 *     forestl run examples/deploy/signals.stl
 *     cc -I. examples/deploy/crossing.c -o crossing && ./crossing
 */
#include <stdio.h>

#include "jam.h"
#include "signals.h"

enum { STEPS = 10000 };

/* The queues of stdlib/traffic.stl. */
typedef struct {
  double x0, x1, x2, x3, x4;
  uint32_t noise;
} network;

static double least(double a, double b) {
  return a < b ? a : b;
}

/* The cars that reach a link from outside: between 4.5 and 5. */
static double arrivals(network* roads) {
  roads->noise = roads->noise * 1664525u + 1013904223u;
  return 4.5 + 0.5 * (roads->noise / 4294967296.0);
}

/* At a green light, as many cars leave as wait, can pass, and find room on the next link. */
static double outflow(bool green, double queue, double most, double next_queue, double share) {
  return green ? least(least(queue, most), (40 - next_queue) / share) : 0;
}

static void advance(network* roads, const signals_control* lights) {
  const double f0 = outflow(lights->u0 == 0, roads->x0, 20, roads->x1, 0.75);
  const double f3 = outflow(lights->u0 == 1, roads->x3, 10, roads->x1, 0.3);
  const double f1 = outflow(lights->u1 == 0, roads->x1, 20, roads->x2, 0.75);
  const double f4 = outflow(lights->u1 == 1, roads->x4, 10, roads->x2, 0.3);
  const double f2 = least(roads->x2, 20);
  roads->x0 = least(40, roads->x0 - f0 + arrivals(roads));
  roads->x1 = least(40, roads->x1 - f1 + 0.75 * f0 + 0.3 * f3);
  roads->x2 = least(40, roads->x2 - f2 + 0.75 * f1 + 0.3 * f4);
  roads->x3 = least(20, roads->x3 - f3 + arrivals(roads));
  roads->x4 = least(20, roads->x4 - f4 + arrivals(roads));
}

/* Switches both lights every four steps, and counts the congested steps. */
static int run(bool guarded) {
  network roads = {5, 5, 5, 2, 2, 1};
  jam_state monitor;
  signals_state controller;
  int congested = 0;
  jam_init(&monitor);
  signals_init(&controller, 1);

  for (int step = 0; step < STEPS; ++step) {
    const jam_input queues = {roads.x0, roads.x1, roads.x2, roads.x3, roads.x4};
    signals_control lights = {.u0 = step / 4 % 2, .u1 = step / 4 % 2};
    if (guarded) {
      const signals_input sensors = {
          .x0 = roads.x0, .x1 = roads.x1, .x3 = roads.x3, .x4 = roads.x4};
      signals_filter(&controller, &sensors, &lights);
    }
    congested += jam_step(&monitor, &queues);
    advance(&roads, &lights);
  }
  return congested;
}

int main(void) {
  printf("congested steps of %d under a fixed cycle: %d\n", STEPS, run(false));
  printf("with the cycle filtered by the controller: %d\n", run(true));
  return 0;
}
