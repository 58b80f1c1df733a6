/* The two-population model as a plain scalar loop: the baseline for benchmarks/sweep.py. */
#include <math.h>

#ifdef TUNED /* pow is avoided wherever the exponent allows */
#define POWER(x, m) ((m) == 0.5 ? sqrt(x) : pow(x, m))
static double fourth(double x) { return (x * x) * (x * x); }
#else
#define POWER pow
static double fourth(double x) { return pow(x, 4); }
#endif

static double crowding(double room, double m) { return copysign(POWER(fabs(room), m), room); }

static double take(double *size, double harvest, int strategy) {
    double taken = strategy == 3 ? harvest : strategy == 4 || strategy == 5 ? *size - harvest : harvest * *size;
    if (taken < 0) taken = 0;
    if (taken > *size) taken = *size;
    *size -= taken;
    double left = *size / 1000;
    double economic = taken > 0 ? taken * exp(-fourth(2000 / taken)) * (0.1 + fourth(1778 / taken)) : 0;
    return economic + 0.12 * *size * ((left - 1) / (left * left) + 0.01);
}

static double run(double harvest_x, double harvest_y, int strategy, double m) {
    int selective = strategy == 2 || strategy == 3 || strategy == 5, count_x = 0, count_y = 0;
    double x = 200, y = 200, total = 0;
    for (int step = 1; step < 100000 && x > 0 && y > 0; step++) {
        x += 1.0 * x * crowding(1 - x / 20000, m);
        y += 0.95 * y * crowding(1 - y / 20000, m);
        int due_x = strategy == 6 ? step % 10 == 0 : x >= 10000;
        int due_y = strategy == 6 ? step % 10 == 0 : y >= 10000;
        if (!selective) due_x = due_y = due_x || due_y;
        if (due_y) {
            if (count_y++ == 40) return total;
            total += take(&y, harvest_y, strategy);
        }
        if (due_x) {
            if (count_x++ == 40) return total;
            total += take(&x, harvest_x, strategy);
        }
    }
    return NAN;
}

void sweep(const double *xs, int rows, const double *ys, int columns, int strategy, double m, double *totals) {
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            totals[row * columns + column] = run(xs[row], ys[column], strategy, m);
}
