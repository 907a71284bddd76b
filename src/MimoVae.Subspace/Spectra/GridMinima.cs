using System.Numerics;
using System.Runtime.CompilerServices;

namespace MimoVae.Subspace;

/// <summary>The points of a grid whose cost is below that of all their neighbours. Of equal neighbours, the first counts.</summary>
internal static class GridMinima
{
    private const int FirstCapacity = 8;

    /// <summary>The minima, with the lowest first, in the <see cref="Scratch"/>. None lies on the grid's border.</summary>
    public static Span<Minimum> Of(ReadOnlySpan<double> cost, in Grid grid)
    {
        Span<Minimum> minima = Scratch.Take<Minimum>(FirstCapacity);
        int count = 0;
        int width = grid.Ux.Count;
        int border = grid.Uy.Count == 1 ? 0 : 1;
        for (int y = border; y < grid.Uy.Count - border; y++)
        {
            ReadOnlySpan<double> row = cost.Slice(y * width, width);
            for (int x = NextInRow(row, 1); x >= 0; x = NextInRow(row, x + 1))
            {
                int index = (y * width) + x;
                if (border == 0 || (row[x] < LowestAround(cost, index - width) && row[x] <= LowestAround(cost, index + width)))
                {
                    minima = count < minima.Length ? minima : Doubled(minima);
                    minima[count++] = new Minimum(grid.Ux[x], grid.Uy[y], row[x]);
                }
            }
        }

        minima[..count].Sort(Minimum.ByCost);
        return minima[..count];
    }

    /// <summary>The first minimum of a row from an index on, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int NextInRow(ReadOnlySpan<double> row, int start)
    {
        int x = start;
        for (; x + Vector<double>.Count < row.Length; x += Vector<double>.Count)
        {
            var values = new Vector<double>(row[x..]);
            Vector<long> isBelowPrevious = Vector.LessThan(values, new Vector<double>(row[(x - 1)..]));
            Vector<long> isNotAboveNext = Vector.LessThanOrEqual(values, new Vector<double>(row[(x + 1)..]));
            int lane = Vector.IndexOfWhereAllBitsSet(isBelowPrevious & isNotAboveNext);
            if (lane >= 0)
            {
                return x + lane;
            }
        }

        for (; x < row.Length - 1; x++)
        {
            if (row[x] < row[x - 1] && row[x] <= row[x + 1])
            {
                return x;
            }
        }

        return -1;
    }

    private static double LowestAround(ReadOnlySpan<double> cost, int index) =>
        Math.Min(cost[index], Math.Min(cost[index - 1], cost[index + 1]));

    private static Span<Minimum> Doubled(Span<Minimum> minima)
    {
        Span<Minimum> larger = Scratch.Take<Minimum>(2 * minima.Length);
        minima.CopyTo(larger);
        return larger;
    }
}
