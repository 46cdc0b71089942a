// Running a user's function from C, with no exception crossing it.
#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <type_traits>
#include <utility>

#include "results.hpp"

namespace boxpairs {

namespace detail {

/// Calls a user's function, and says whether it wants more.
template <class Function, class Argument>
bool goes_on(Function &function, Argument argument) {
    using Result = std::invoke_result_t<Function &, Argument &>;
    static_assert(std::is_void_v<Result> || std::is_same_v<Result, bool>, "return nothing, or false to stop");
    if constexpr (std::is_void_v<Result>) {
        function(argument);
        return true;
    } else {
        return function(argument);
    }
}

/// Puts candidates to a filter of any of its three forms, and says whether it wants more.
template <class Filter>
bool judge(Filter &filter, const Candidates &candidates) {
    const Span<const Pair> pairs = candidates.pairs;
    const Span<bool> keep = candidates.keep;
    if constexpr (std::is_invocable_v<Filter &, const Pair &>) {
        for (std::size_t at = 0; at < pairs.size(); at++) keep[at] = static_cast<bool>(filter(pairs[at]));
    } else if constexpr (std::is_invocable_v<Filter &, const Pair &, Span<double>>) {
        for (std::size_t at = 0; at < pairs.size(); at++) {
            keep[at] = static_cast<bool>(filter(pairs[at], candidates.place(at)));
        }
    } else {
        return goes_on(filter, candidates);
    }
    return true;
}

/// Holds what a callback threw until the C call has returned.
class Caught {
public:
    template <class Body>
    int stops(Body body) noexcept {
        try {
            return thrown_ || !body();
        } catch (...) {
            thrown_ = std::current_exception();
            return 1;
        }
    }
    void rethrow() const {
        if (thrown_) std::rethrow_exception(thrown_);
    }

private:
    std::exception_ptr thrown_;
};

template <class Visitor>
struct Visit {
    Visitor &visitor;
    Caught &caught;

    static int callback(const boxpairs_pair *found, std::size_t count, void *context) noexcept {
        Visit &self = *static_cast<Visit *>(context);
        return self.caught.stops([&] { return self.take({reinterpret_cast<const Pair *>(found), count}); });
    }
    bool take(Span<const Pair> pairs) {
        if constexpr (std::is_invocable_v<Visitor &, Pair &>) {
            for (Pair pair : pairs) {
                if (!goes_on(visitor, pair)) return false;
            }
            return true;
        } else {
            return goes_on(visitor, pairs);
        }
    }
};

/// A user's function. Each copy has a function of its own, which a call in progress shares, so that the function may
/// replace or destroy the options that hold it.
template <class Signature>
struct Callback {
    Callback() = default;
    Callback(const Callback &other) {
        if (other.function) hold(*other.function);
    }
    Callback(Callback &&) = default;
    Callback &operator=(Callback other) noexcept {
        function.swap(other.function);
        return *this;
    }
    void hold(std::function<Signature> given) { function = std::make_shared<decltype(given)>(std::move(given)); }

    std::shared_ptr<std::function<Signature>> function;
};

}  // namespace detail

}  // namespace boxpairs
