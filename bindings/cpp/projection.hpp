// Input from a range of the user's own structs.
#pragma once

#include <array>
#include <functional>
#include <iterator>
#include <type_traits>
#include <utility>

#include "input.hpp"

namespace boxpairs {

namespace detail {

/// A range whose items are a function of those of another. It offers just what a range-for needs.
template <class Items, class Function>
struct Projected {
    template <class Position>
    struct Iterator {
        decltype(auto) operator*() const {
            using Given = decltype(*position);
            using Result = std::invoke_result_t<const Function &, Given>;
            // A reference into an item that the range made on the fly would outlive that item.
            using Safe = std::conditional_t<std::is_reference_v<Given>, Result, std::decay_t<Result>>;
            return static_cast<Safe>(std::invoke(*function, *position));
        }
        void operator++() { ++position; }
        template <class End>
        bool operator!=(const End &end) const {
            return position != end.position;
        }

        Position position;
        const Function *function;
    };

    auto begin() const { return Iterator<decltype(std::begin(held.items))>{std::begin(held.items), &function}; }
    auto end() const { return Iterator<decltype(std::end(held.items))>{std::end(held.items), &function}; }

    /// Mutable, since some views can be walked only when they are not const.
    mutable struct { Items items; } held;
    Function function;
};

}  // namespace detail

/// Lets a range of your own structs stand for boxes, ids, groups or shapes. The projection is a
/// function or a pointer to a member. It gives each item's box as a range of numbers, or its id,
/// its group or its WKB:
///
///     project(wires, [](const Wire &wire) { return std::array{wire.x0, wire.y0, wire.x1, wire.y1}; })
///     project(wires, &Wire::net)
///
/// The result refers to `items`, or owns them if they are a temporary. A call that is given it
/// throws if a double cannot hold one of its coordinates exactly.
template <class Items, class Projection>
auto project(Items &&items, Projection projection) {
    return detail::Projected<Items, Projection>{{std::forward<Items>(items)}, std::move(projection)};
}

/// Makes each item's box from one projection for each coordinate: all minima, then all maxima.
///
///     project(wires, &Wire::x0, &Wire::y0, &Wire::x1, &Wire::y1)
template <class Items, class First, class Second, class... Others>
auto project(Items &&items, First first, Second second, Others... others) {
    return project(std::forward<Items>(items), [=](const auto &item) {
        return std::array{detail::exactly<double>(std::invoke(first, item)),
                          detail::exactly<double>(std::invoke(second, item)),
                          detail::exactly<double>(std::invoke(others, item))...};
    });
}

}  // namespace boxpairs
