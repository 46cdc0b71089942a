// Settings and rules, and how a C call gets them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "callbacks.hpp"
#include "native.hpp"

namespace boxpairs {

namespace detail {

class Call;

}  // namespace detail

/// Settings for a build, a join, an update or a call with many windows, which is where a bad value is refused.
class Options {
public:
    Options &strategy(Strategy value) & { return set(strategy_, value); }
    Options &boundary(Boundary value) & { return set(boundary_, value); }
    Options &threads(std::uint32_t value) & { return set(threads_, value); }
    Options &delta(double value) & { return set(delta_, value); }
    Options &memory_limit(std::uint64_t bytes) & { return set(memory_limit_, bytes); }
    Options &skip_invalid(bool value) & { return set(skip_invalid_, value); }
    /// For an update: runs large merges on a thread of their own, so that no update waits for one.
    Options &background_merge(bool value) & { return set(background_merge_, value); }
    /// Copies a function that takes the fraction done and returns nothing, or false to cancel.
    template <class Function>
    Options &progress(Function report) & {
        progress_.hold([report](double fraction) mutable { return detail::goes_on(report, fraction); });
        return *this;
    }

    /// Boxes pair when they are this close on every axis. It is one number for each, or none for no margin.
    Options &margin(const detail::Input<double> &value) & { return set(margin_, value.size() ? copy(value) : nullptr); }
    /// Copies a number for each box that the call is given. A pair's two must differ, or with Grouping::Same agree.
    Options &groups(Set of, const detail::Ids &value) & {
        if (detail::code(of) >= std::size(groups_)) detail::refuse("no such set");
        return set(groups_[detail::code(of)], copy(value));
    }
    Options &grouping(Grouping value) & { return set(grouping_, value); }
    Options &min_overlap(Measure measure, double least) & { return set(min_overlap_, std::pair(measure, least)); }
    /// Copies a function that is asked once about each pair that passes the other rules. It takes a Pair, or a Pair
    /// and its place as a Span<double>, and says whether to keep it. Or it takes Candidates, and returns nothing, or
    /// false to cancel.
    template <class Function>
    Options &filter(Function keeps) & {
        filter_.hold([keeps](const Candidates &candidates) mutable { return detail::judge(keeps, candidates); });
        return *this;
    }

    // A temporary gives a value, so that `const auto &options = Options().threads(1)` is safe.
    Options strategy(Strategy value) && { return std::move(strategy(value)); }
    Options boundary(Boundary value) && { return std::move(boundary(value)); }
    Options threads(std::uint32_t value) && { return std::move(threads(value)); }
    Options delta(double value) && { return std::move(delta(value)); }
    Options memory_limit(std::uint64_t bytes) && { return std::move(memory_limit(bytes)); }
    Options skip_invalid(bool value) && { return std::move(skip_invalid(value)); }
    Options background_merge(bool value) && { return std::move(background_merge(value)); }
    template <class Function>
    Options progress(Function report) && {
        return std::move(progress(std::move(report)));
    }
    Options margin(const detail::Input<double> &value) && { return std::move(margin(value)); }
    Options groups(Set of, const detail::Ids &value) && { return std::move(groups(of, value)); }
    Options grouping(Grouping value) && { return std::move(grouping(value)); }
    Options min_overlap(Measure measure, double least) && { return std::move(min_overlap(measure, least)); }
    template <class Function>
    Options filter(Function keeps) && {
        return std::move(filter(std::move(keeps)));
    }

private:
    friend class detail::Call;
    template <class Field, class Value>
    Options &set(Field &field, Value value) {
        field = std::move(value);
        return *this;
    }
    template <class T>
    static std::shared_ptr<const std::vector<T>> copy(const detail::Input<T> &values) {
        return std::make_shared<std::vector<T>>(values.data(), values.data() + values.size());
    }

    Strategy strategy_ = Strategy::Auto;
    Boundary boundary_ = Boundary::Closed;
    std::uint32_t threads_ = 0;
    std::optional<double> delta_;
    std::uint64_t memory_limit_ = 0;
    bool skip_invalid_ = false;
    bool background_merge_ = false;
    detail::Callback<bool(double)> progress_;
    std::shared_ptr<const std::vector<double>> margin_;
    std::shared_ptr<const std::vector<std::uint32_t>> groups_[2];
    Grouping grouping_ = Grouping::Different;
    std::optional<std::pair<Measure, double>> min_overlap_;
    detail::Callback<bool(const Candidates &)> filter_;
};

/// Options as the C calls take them, with what their callbacks need. It does not refer to those it was made from.
class detail::Call {
public:
    Call(const Options &given, std::uint32_t dims)
        : dims_(dims), progress_(given.progress_.function), filter_(given.filter_.function) {
        boxpairs_options *made = options();
        if (!made) check(BOXPAIRS_ERROR_OUT_OF_MEMORY);
        accept(boxpairs_options_set_strategy(made, code(given.strategy_)), "no such strategy");
        accept(boxpairs_options_set_boundary(made, code(given.boundary_)), "no such boundary");
        if (given.delta_) accept(boxpairs_options_set_delta(made, *given.delta_), "delta must be in [1 / dims, 1)");
        check(boxpairs_options_set_threads(made, given.threads_));
        check(boxpairs_options_set_memory_limit(made, given.memory_limit_));
        check(boxpairs_options_set_skip_invalid(made, given.skip_invalid_));
        check(boxpairs_options_set_background_merge(made, given.background_merge_));
        if (progress_) check(boxpairs_options_set_progress(made, report, this));
        set_rules(given);
    }

    boxpairs_options *options() const { return options_.get(); }
    /// Throws if a setter failed. The message gives the rule that was broken, and the library's own account.
    void accept(boxpairs_status status, const char *rule) const {
        if (status < 0) throw Error(status, rule + std::string(" (") + boxpairs_options_refusal(options()) + ")");
    }
    boxpairs_status finish(boxpairs_status status) const {
        caught.rethrow();
        return check(status, error);
    }
    /// Calls a C function that ends in `options, out, error`, and gives what it made to an owner.
    template <class Made, class Handle, class Function, class... Arguments>
    Made make(Function function, Arguments... arguments) {
        Handle *handle = nullptr;
        auto status = function(arguments..., options(), &handle, &error);
        Made made(handle);
        finish(status);
        return made;
    }

    boxpairs_error error{};
    Caught caught;
    /// The part of the whole progress that the next C call stands for.
    double from = 0, to = 1;

private:
    void set_rules(const Options &given) {
        if (const auto &margin = given.margin_) {
            const auto axes = static_cast<std::uint32_t>((std::min<std::size_t>)(margin->size(), UINT32_MAX));
            accept(boxpairs_options_set_margin(options(), margin->data(), axes),
                   "a margin is one finite number of 0 or more for each axis");
        }
        for (std::uint32_t set = 0; set < std::size(given.groups_); set++) {
            const auto &groups = given.groups_[set];
            if (!groups) continue;
            // The groups of no boxes are still groups, which NULL would clear.
            check(boxpairs_options_set_groups(options(), set, groups->empty() ? &set : groups->data(), groups->size()));
        }
        accept(boxpairs_options_set_grouping(options(), code(given.grouping_)), "no such grouping");
        if (const auto &least = given.min_overlap_) {
            accept(boxpairs_options_set_min_overlap(options(), code(least->first), least->second),
                   "min_overlap takes a Measure, and a number above 0 and at most 1");
        }
        if (filter_) check(boxpairs_options_set_filter(options(), ask, this));
    }
    static int ask(const boxpairs_pair *pairs, std::size_t count, bool *keep, double *places, void *context) noexcept {
        Call &self = *static_cast<Call *>(context);
        const Candidates candidates{{reinterpret_cast<const Pair *>(pairs), count},
                                    {keep, count},
                                    {places, places ? count * 2 * self.dims_ : 0}};
        return self.caught.stops([&] { return (*self.filter_)(candidates); });
    }
    static int report(double fraction, void *context) noexcept {
        Call &self = *static_cast<Call *>(context);
        return self.caught.stops([&] { return (*self.progress_)(self.from + fraction * (self.to - self.from)); });
    }

    const std::uint32_t dims_;
    const std::shared_ptr<std::function<bool(double)>> progress_;
    const std::shared_ptr<std::function<bool(const Candidates &)>> filter_;
    const Owner<boxpairs_options> options_{boxpairs_options_new()};
};

}  // namespace boxpairs
