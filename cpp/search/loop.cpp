#include "search/loop.hpp"

#include "support/parallel.hpp"

namespace uc {

void evolve(Operators& operators, const Steps& steps, Monitor& monitor, int threads) {
    using Acceleration = Steps::Acceleration;
    using Migration = Steps::Migration;
    // The first few members may already be proved good enough. One is always made, so that there is
    // a schedule to return.
    const int scouts = std::min(operators.scouts(), operators.population());
    for (const Window wave : {Window{0, scouts}, Window{scouts, operators.population()}}) {
        if (wave.begin > 0) {
            operators.after_scouts();
            const bool is_enough = operators.default_stall() == 0 && monitor.is_about_to_stall(0);
            if (is_enough || monitor.gap_closed() || monitor.must_stop()) break;
        }
        parallel_for(wave.length(), threads, [&](int index, int thread) {
            const int member = wave.begin + index;
            if (member == 0 || !monitor.must_stop()) operators.initialise(member, thread);
        });
    }
    bool improved = true;
    while (monitor.next_generation(operators.default_stall())) {
        operators.begin_generation();
        if (!improved && steps.migration == Migration::kBeforeMutation && operators.collapsed()) {
            operators.migrate();
        }
        parallel_for(operators.population(), threads,
                     [&](int turn, int thread) { operators.breed(turn, thread); });
        improved = operators.select();
        if (steps.acceleration == Acceleration::kAlways ||
            (steps.acceleration == Acceleration::kWithoutProgress && !improved)) {
            improved = operators.accelerate() || improved;
        }
        if (!improved && steps.migration == Migration::kAfterAcceleration &&
            operators.collapsed()) {
            operators.migrate();
        }
        operators.after_generation();
    }
}

}  // namespace uc
