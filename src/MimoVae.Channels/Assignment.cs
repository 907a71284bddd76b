namespace MimoVae.Channels;

/// <summary>The pairing of rows with columns that has the least total cost, by the Hungarian method.</summary>
internal static class Assignment
{
    /// <summary>Each row's column, or −1 for the rows that are left over when columns are fewer.</summary>
    public static int[] Solve(int rows, int columns, Func<int, int, double> cost)
    {
        // Free dummy rows or columns make the problem square. The extra column is where each row's search starts.
        int size = Math.Max(rows, columns);
        double[][] costs = [.. Enumerable.Range(0, size).Select(CostsOfRow)];
        double[] rowPrices = new double[size];
        double[] columnPrices = new double[size + 1];
        int[] owners = [.. Enumerable.Repeat(-1, size + 1)];
        for (int row = 0; row < size; row++)
        {
            owners[size] = row;
            Augment(costs, rowPrices, columnPrices, owners);
        }

        return [.. Enumerable.Range(0, rows).Select(row => Array.IndexOf(owners, row, 0, columns))];

        double[] CostsOfRow(int row) =>
            [.. Enumerable.Range(0, size).Select(column => row < rows && column < columns ? cost(row, column) : 0)];
    }

    /// <summary>Grows shortest paths from the extra column until one ends at a free column, then moves every row along it.</summary>
    private static void Augment(double[][] costs, double[] rowPrices, double[] columnPrices, int[] owners)
    {
        int size = costs.Length;
        int current = size;
        double[] slack = [.. Enumerable.Repeat(double.PositiveInfinity, size + 1)];
        int[] previous = new int[size];
        bool[] reached = new bool[size + 1];
        while (owners[current] >= 0)
        {
            reached[current] = true;
            int row = owners[current];
            int nearest = -1;
            for (int column = 0; column < size; column++)
            {
                double reduced = costs[row][column] - rowPrices[row] - columnPrices[column];
                if (!reached[column] && reduced < slack[column])
                {
                    slack[column] = reduced;
                    previous[column] = current;
                }

                if (!reached[column] && (nearest < 0 || slack[column] < slack[nearest]))
                {
                    nearest = column;
                }
            }

            double step = slack[nearest];
            for (int column = 0; column <= size; column++)
            {
                slack[column] -= step;
                if (reached[column])
                {
                    rowPrices[owners[column]] += step;
                    columnPrices[column] -= step;
                }
            }

            current = nearest;
        }

        for (; current != size; current = previous[current])
        {
            owners[current] = owners[previous[current]];
        }
    }
}
