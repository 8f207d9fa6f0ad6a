#include "schur/node_roles.hpp"

#include <functional>

namespace tightbound::sdp::detail {
namespace {

/// A fold fills the square of its length, so longer lines stay as nodes of their own.
constexpr int longest_fold = 1000;
/// An augmentation is optional, and so shorter. Block rows mostly meet already, and count less.
constexpr int longest_augmentation = 30;
constexpr int block_rows_per_entry = 6;

/// The length above which lines are a border of dense rows and columns: they are so few that
/// keeping them costs little beside the triangle that one fold would fill.
int longest_sparse_line(std::vector<int> lengths) {
  constexpr int shortest_dense_line = 100;
  constexpr int length_per_dense_line = 10;
  std::erase_if(lengths, [](int length) { return length < shortest_dense_line; });
  std::sort(lengths.begin(), lengths.end(), std::greater());
  int longest = longest_fold;
  for (int k = 0; k < count(lengths) && lengths[k] >= length_per_dense_line * (k + 1); ++k) {
    const bool ends_ties = k + 1 == count(lengths) || lengths[k + 1] < lengths[k];
    if (ends_ties) longest = std::min(longest, lengths[k] - 1);
  }
  return longest;
}

}  // namespace

NodeRoles::NodeRoles(const Program& program, bool is_sparse) : row_count(count(program.rows)) {
  for (const Row& row : program.rows) {
    for (const Entry& entry : row.form.variables)
      lines.push({row_count + entry.index, entry.value});
    lines.end_line();
    roles.push_back(row.form.products.empty() ? Role::strong : Role::block_row);
  }
  const SparseLines columns = program.columns();
  for (int j = 0; j < columns.size(); ++j) lines.append(columns[j]);
  roles.resize(lines.size(), Role::strong);

  const auto neighbours_with = [&](int node, Role role) {
    return static_cast<int>(std::count_if(lines[node].begin(), lines[node].end(),
                                          [&](Entry entry) { return roles[entry.index] == role; }));
  };
  const auto has_diagonal = [&](int node) {
    return node < row_count ? program.rows[node].is_inequality
                            : program.domains[node - row_count] == Domain::nonnegative;
  };
  std::vector<int> lengths(roles.size(), 0);  // of the lines that could be folded
  for (int node = 0; node < lines.size(); ++node) {
    if (roles[node] == Role::block_row || !has_diagonal(node)) continue;
    lengths[node] = count(lines[node]) - (is_sparse ? 0 : neighbours_with(node, Role::block_row));
  }
  const int longest = longest_sparse_line(lengths);
  for (int node = 0; node < lines.size(); ++node) {
    if (roles[node] != Role::block_row && has_diagonal(node) && lengths[node] <= longest &&
        neighbours_with(node, Role::folded) == 0) {
      roles[node] = Role::folded;
    }
  }
  for (int node = 0; node < lines.size(); ++node) {
    if (roles[node] != Role::strong || has_diagonal(node) ||
        neighbours_with(node, Role::folded) > 0) {
      continue;
    }
    const int block_rows = neighbours_with(node, Role::block_row);
    const int length =
        count(lines[node]) - block_rows + (is_sparse ? block_rows / block_rows_per_entry : 0);
    roles[node] = length <= longest_augmentation ? Role::augmented : Role::weak;
  }
}

}  // namespace tightbound::sdp::detail
