// The one-shot join.
#pragma once

#include <cstddef>
#include <cstdint>

#include "options.hpp"

namespace boxpairs {

namespace detail {
template <class Visitor, class Function, class... Arguments>
bool join(Visitor &visitor, const Options &options, std::uint32_t dims, Function function, Arguments... input) {
    Call call(options, dims);
    Visit<Visitor> context{visitor, call.caught};
    return call.finish(function(input..., call.options(), context.callback, &context, &call.error)) == BOXPAIRS_OK;
}
}  // namespace detail

/// As Index::visit, for a single query, and with no index kept.
template <class Visitor>
bool join(const detail::Boxes &boxes, std::uint32_t dims, const Window &window, const Options &options,
          Visitor &&visitor) {
    std::size_t count = detail::box_count(boxes, dims);
    return detail::join(visitor, options, dims, boxpairs_join, boxes.data(), count, dims, window.native(dims));
}

template <class Visitor>
bool join_between(const detail::Boxes &a, const detail::Boxes &b, std::uint32_t dims, const Window &window,
                  const Options &options, Visitor &&visitor) {
    std::size_t a_count = detail::box_count(a, dims), b_count = detail::box_count(b, dims);
    return detail::join(visitor, options, dims, boxpairs_join_between, a.data(), a_count, b.data(), b_count, dims,
                        window.native(dims));
}

}  // namespace boxpairs
