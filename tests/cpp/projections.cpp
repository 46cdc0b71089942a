// Input from the user's own structs.
#include <list>
#if __cplusplus >= 202002L
#include <ranges>
#endif

#include "support.hpp"

namespace {

// The fields are not in the library's order.
template <class Number>
struct Part {
    Number left, right, bottom, top;
    std::uint16_t net;
    std::uint32_t id;

    std::array<Number, 4> box() const { return {left, bottom, right, top}; }
};

template <class Number>
std::vector<Part<Number>> parts_of(const Numbers &boxes) {
    std::vector<Part<Number>> parts;
    for (std::uint32_t id = 0; id < boxes.size() / 4; id++) {
        auto side = [&](std::size_t at) { return static_cast<Number>(boxes[4 * id + at]); };
        parts.push_back({side(0), side(2), side(1), side(3), static_cast<std::uint16_t>(id % 3), id});
    }
    return parts;
}

template <class Number>
void check_projections() {
    using P = Part<Number>;
    const Numbers boxes = scatter(5, 60, 2);
    const std::vector<P> parts = parts_of<Number>(boxes);
    const List wanted = brute_force(boxes, boxes, 2, {-99, -99, 99, 99}, false);
    const auto by_members = project(parts, &P::left, &P::bottom, &P::right, &P::top);
    EXPECT_EQ(sorted(Index::build(by_members, 2).query()), wanted);
    EXPECT_EQ(sorted(Index::build(project(parts, &P::box), 2).query()), wanted);
    const auto owning = project(std::list<P>(parts.begin(), parts.end()), [](const P &part) { return part.box(); });
    EXPECT_EQ(sorted(Index::build(owning, 2).query()), wanted);

    List of_two_nets;
    for (Pair pair : wanted) {
        if (pair.first % 3 != pair.second % 3) of_two_nets.push_back(pair);
    }
    const Index empty = Index::build({}, 2, Options().groups(Set::A, {}));
    const auto nets = Options().groups(Set::A, project(parts, &P::net));
    EXPECT_EQ(sorted(empty.update(Set::A, project(parts, &P::id), by_members, {}, nets).query()), of_two_nets);
}

}  // namespace

TEST(Projections, ReadStructsOfAnyNumberType) {
    check_projections<std::int32_t>();
    check_projections<float>();
    check_projections<std::int64_t>();
}

TEST(Projections, RefuseWhatADoubleCannotHold) {
    using P = Part<std::int64_t>;
    const P far[] = {{0, (std::int64_t{1} << 53) + 1, 0, 1, 0, 0}};
    expect_refusal("9007199254740993 is not exact", [&] { Index::build(project(far, &P::box), 2); });
    expect_refusal("9007199254740993 is not exact", [&] { Index::build(project(far, &P::left, &P::right), 1); });
    expect_refusal("each row has 2 numbers", [&] { Index::build(project(far, &P::bottom, &P::top), 2); });
}

#if __cplusplus >= 202002L
TEST(Projections, TakeViewsThatMakeTheirItems) {
    struct Interval {
        std::vector<int> ends;
    };
    auto odd = std::views::iota(0, 6) | std::views::filter([](int at) { return at % 2 == 1; }) |
               std::views::transform([](int at) {
                   return Interval{{at, at + 2}};
               });
    EXPECT_EQ(sorted(Index::build(project(std::move(odd), &Interval::ends), 1).query()), (List{{0, 1}, {1, 2}}));
}
#endif
