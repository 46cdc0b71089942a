// Changes between versions, second handles, and the causes of refusals.
#include "support.hpp"

TEST(Versions, ChangesAreTheDifferenceOfThePairs) {
    const Index before = Index::build(scatter(3, 80, 2), 2);
    const Index after = before.update(Set::A, {4, 80}, scatter(4, 2, 2), {9}, Options().background_merge(true));
    for (const Window &window : {everywhere, Window{0, 0, 9, 9}}) {
        auto only_in = [&](const Index &one, const Index &other) {
            const List has = sorted(one.query(window)), lacks = sorted(other.query(window));
            List only;
            std::set_difference(has.begin(), has.end(), lacks.begin(), lacks.end(), std::back_inserter(only));
            return only;
        };
        const Changes changes = before.changes(after, window);
        EXPECT_EQ(changes.begun, only_in(after, before));
        EXPECT_EQ(changes.ended, only_in(before, after));
    }
    EXPECT_FALSE(before.changes(after).begun.empty() || before.changes(after).ended.empty());
    expect_refusal("dimension", [&] { before.changes(Index::build({0, 1}, 1)); });
}

TEST(Versions, ACloneOutlivesItsSourceAndHoldsNothingMore) {
    Index index = Index::build(equal(30), 2);
    const Index second = index.clone();
    EXPECT_EQ(second.memory_beyond(index), 0u);
    index = index.update(Set::A, {0}, {5, 5, 6, 6});
    EXPECT_GT(index.memory_beyond(second), 0u);
    EXPECT_EQ(second.count(), 435u);
}

TEST(Refusals, NameTheirCause) {
    const Index index = Index::build(equal(2), 2);
    expect_error(BOXPAIRS_ERROR_INVALID_WINDOW, "NaN on axis 1", [&] { index.query({0, not_a_number, 1, 1}); });
    expect_error(BOXPAIRS_ERROR_INVALID_WINDOW, "axis 0", [&] { index.query_boxes(Set::A, {2, 0, 1, 1}); });
    expect_refusal("axis 1 is -3", [] { Index::build(equal(2), 2, Options().margin({0, -3})); });
}

TEST(Library, SaysWhatItIs) { EXPECT_TRUE(version_number() == BOXPAIRS_VERSION_NUMBER && has_shapes()); }

TEST(Summaries, CanBeCancelled) {
    const Index index = Index::build(scatter(3, 80, 2, 60), 2);
    EXPECT_EQ(index.pair_counts(Set::A, everywhere, {}), index.pair_counts(Set::A));
    EXPECT_EQ(index.clusters(everywhere, {}), index.clusters());
    const auto cancels = Options().progress([](double) { return false; });
    expect_error(BOXPAIRS_ERROR_CANCELLED, "cancelled", [&] { index.clusters(everywhere, cancels); });
}
