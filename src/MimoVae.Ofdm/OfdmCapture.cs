using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Ofdm;

/// <summary>
/// One user's channel on an OFDM grid, for one or several symbols. Immutable. As an estimator's input it holds the
/// received pilots divided by the sent ones, and its other subcarriers may hold anything.
/// </summary>
public sealed class OfdmCapture
{
    internal const int MostSymbols = 64;

    private readonly Complex32[] _samples;

    /// <summary>
    /// Copies samples in the order symbol, element, subcarrier. Their number gives the number of symbols.
    /// </summary>
    public OfdmCapture(OfdmGrid grid, int elements, ReadOnlySpan<Complex32> samples)
        : this(samples.ToArray(), grid, elements)
    {
    }

    /// <summary>Takes the array over, without a copy.</summary>
    internal OfdmCapture(Complex32[] samples, OfdmGrid grid, int elements)
    {
        ArgumentNullException.ThrowIfNull(grid);
        Guard.Elements(elements);
        Symbols = CountSymbols(samples.Length, elements, grid);
        Grid = grid;
        Elements = elements;
        _samples = samples;
    }

    /// <summary>The subcarriers and pilots.</summary>
    public OfdmGrid Grid { get; }

    /// <summary>The number of elements, N.</summary>
    public int Elements { get; }

    /// <summary>The number of symbols.</summary>
    public int Symbols { get; }

    /// <summary>All samples in the order symbol, element, subcarrier.</summary>
    public ReadOnlySpan<Complex32> Samples => _samples;

    /// <summary>One sample.</summary>
    public Complex32 this[int element, int subcarrier, int symbol = 0]
    {
        get
        {
            Guard.InRange(element, 0, Elements - 1, "The element");
            Guard.InRange(subcarrier, 0, Grid.Subcarriers - 1, "The subcarrier");
            Guard.InRange(symbol, 0, Symbols - 1, "The symbol");
            return _samples[(((symbol * Elements) + element) * Grid.Subcarriers) + subcarrier];
        }
    }

    /// <summary>The capture's size.</summary>
    public override string ToString() => $"{Symbols} symbol(s) of {Elements} elements on {Grid}";

    internal static int CountSymbols(int samples, int elements, OfdmGrid grid)
    {
        (int symbols, int rest) = Math.DivRem(samples, elements * grid.Subcarriers);
        if (rest != 0 || symbols is < 1 or > MostSymbols)
        {
            throw new ArgumentException(
                $"{samples} samples are not 1 to {MostSymbols} symbols of {elements} elements by {grid.Subcarriers} subcarriers. "
                + "Give every subcarrier, pilot or not.",
                nameof(samples));
        }

        return symbols;
    }

    /// <summary>Refuses a capture from another array or grid.</summary>
    /// <param name="array">The array that is expected.</param>
    /// <param name="grid">The grid that is expected.</param>
    /// <param name="owner">Who expects them, such as "model".</param>
    internal void RequireFrom(AntennaArray array, OfdmGrid grid, string owner)
    {
        if (Elements != array.Elements)
        {
            throw new ArgumentException(
                $"The capture has {Elements} elements but the {owner}'s array has {array.Elements}. "
                + "Check the order of its axes, and that it comes from this array.");
        }

        if (grid.DifferenceOf(Grid) is { } difference)
        {
            throw new ArgumentException(
                $"The capture's grid differs from the {owner}'s: {difference}. Give both the same grid.");
        }
    }
}
