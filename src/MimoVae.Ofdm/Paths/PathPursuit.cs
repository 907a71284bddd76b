using System.Numerics;
using System.Numerics.Tensors;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>When a pursuit stops.</summary>
/// <param name="MostPaths">The most paths.</param>
/// <param name="LeastEnergy">The least energy of a path over all pilots, in units of the noise variance.</param>
/// <param name="LeastShare">The least energy of a path as a share of the first one's.</param>
internal readonly record struct PursuitLimits(int MostPaths, double LeastEnergy, double LeastShare);

/// <summary>A path as the pursuit holds it.</summary>
/// <param name="Cosines">Its direction.</param>
/// <param name="Delay">Its delay after the grid's earliest, in periods.</param>
/// <param name="Gain">Its gain at the centre of the aperture and the band.</param>
internal readonly record struct FoundPath(Coordinates Cosines, double Delay, Complex Gain);

/// <summary>
/// Newtonized orthogonal matching pursuit (Mamandipoor, Ramasamy and Madhow, 2016) in direction and delay. It takes the
/// strongest entry of the residual's map as a new path, refines every path in turn, fits all gains at once, and
/// repeats. The refinement is Gauss–Newton, which needs no second derivatives. An instance belongs to one thread.
/// </summary>
internal sealed class PathPursuit
{
    public const int MostPaths = 256;

    private const int SearchOversampling = 4;

    /// <summary>With fewer samples for each path, the unknowns would come near the number of samples.</summary>
    private const int FewestSamplesPerPath = 4;

    /// <summary>
    /// The rounds over all paths after each new one. One round is 0.15 dB worse at 20 dB, and five gain nothing more.
    /// </summary>
    private const int Rounds = 3;

    /// <summary>A step turns the phases by at most this many radians, so that it stays on the main lobe.</summary>
    private const double LargestPhaseChange = 0.5;

    /// <summary>
    /// This share of a path's energy is added to the Gram matrix's diagonal, in case two paths coincide.
    /// </summary>
    private const double Loading = 1e-5;

    private readonly MapTransform _transform;
    private readonly MapKernels _kernels;
    private readonly Weighting _matched;
    private readonly ComplexRows _map;
    private readonly float[] _powers;
    private readonly FoundPath[] _paths = new FoundPath[MostPaths];

    /// <summary>For each path, the vectors of <see cref="PathAtoms"/> side by side.</summary>
    private readonly ComplexRows _overElements;
    private readonly ComplexRows _overTeeth;

    /// <summary>The same without the derivatives, for the Gram matrix.</summary>
    private readonly ComplexRows _responses;
    private readonly ComplexRows _delays;

    /// <summary>The residual summed over the teeth, against each of some vectors: [vectors, elements].</summary>
    private readonly ComplexRows _projections;

    private readonly SmallMatrix _products = new(3, 2);
    private readonly SmallMatrix _gram = new(MostPaths);
    private readonly SmallMatrix _factor = new(MostPaths);
    private readonly SmallMatrix _gainChanges = new(MostPaths, 1);

    /// <param name="grid">From <see cref="SearchGrid"/>.</param>
    /// <param name="width">The vectors' width in bits.</param>
    public PathPursuit(MapGrid grid, int width)
    {
        _kernels = MapKernels.Create(width, Math.Max(grid.Beams.Beams, grid.Elements), grid.Delays);
        _transform = new MapTransform(grid, _kernels);
        _matched = new Weighting(grid);
        _map = grid.NewMap();
        _powers = new float[grid.Entries];
        Atoms = new PathAtoms(grid, _kernels.Shared);
        _overElements = new ComplexRows(MostPaths * Atoms.ElementVectors, grid.Elements);
        _overTeeth = new ComplexRows(MostPaths * 2, grid.Comb.Teeth);
        _responses = new ComplexRows(MostPaths, grid.Elements);
        _delays = new ComplexRows(MostPaths, grid.Comb.Teeth);
        _projections = new ComplexRows(MostPaths, grid.Elements);
    }

    public MapGrid Grid => _transform.Grid;

    public PathAtoms Atoms { get; }

    /// <summary>The number of paths that the last run found.</summary>
    public int Count { get; private set; }

    public ReadOnlySpan<FoundPath> Paths => _paths.AsSpan(0, Count);

    /// <summary>The finer map on which new paths are sought.</summary>
    public static MapGrid SearchGrid(MapGrid grid) => new(grid.Array, grid.Comb, SearchOversampling);

    /// <summary>Finds the paths in pilots with unit noise, and writes what they leave.</summary>
    public void Run(in ComplexRows pilots, in ComplexRows residual, PursuitLimits limits)
    {
        int mostPaths = Math.Min(limits.MostPaths, Grid.Samples / FewestSamplesPerPath);
        double leastEnergy = limits.LeastEnergy;
        pilots.CopyTo(residual);
        Count = 0;
        while (Count < mostPaths)
        {
            (FoundPath path, double energy) = Strongest(residual);
            if (energy < leastEnergy)
            {
                break;
            }

            leastEnergy = Math.Max(leastEnergy, limits.LeastShare * energy);
            Count++;
            Place(Count - 1, path.Cosines, path.Delay, residual);
            Refine(Count - 1, residual);
            for (int round = 0; round < Rounds; round++)
            {
                for (int index = 0; index < Count; index++)
                {
                    Refine(index, residual);
                }
            }

            FitGains(residual);
        }
    }

    private (FoundPath Path, double Energy) Strongest(in ComplexRows residual)
    {
        _transform.Analyse(residual, _matched, _map);
        _kernels.Power(_map, (float)(1 / Grid.EntryNoise), _powers);
        float energy = TensorPrimitives.MaxNumber<float>(_powers);
        (int delay, int beam) = Math.DivRem(_powers.AsSpan().IndexOf(energy), Grid.Columns);
        return (new FoundPath(Grid.Beams.Cosines(beam), (double)delay / Grid.Delays, Gain: 0), energy);
    }

    private ComplexRows OverElements(int index) =>
        _overElements.Slice(index * Atoms.ElementVectors, Atoms.ElementVectors);

    private ComplexRows OverTeeth(int index) => _overTeeth.Slice(2 * index, 2);

    private double EnergyPerGain(int index) => _kernels.Energy(OverElements(index).Take(1)) * Grid.Comb.Teeth;

    /// <summary>
    /// Puts a path, which the residual still holds, at a direction and delay, and takes it out with its best gain.
    /// </summary>
    private void Place(int index, Coordinates cosines, double delay, in ComplexRows residual)
    {
        Atoms.OverElements(cosines, OverElements(index));
        Atoms.OverTeeth(delay, OverTeeth(index));
        _kernels.Shared.Multiply(OverTeeth(index).Take(1), residual, _projections.Take(1));
        _kernels.Shared.InnerProducts(OverElements(index).Take(1), _projections.Take(1), _products);
        Complex gain = _products[0, 0] / EnergyPerGain(index);
        _kernels.AddOuterProduct(residual, -gain, OverTeeth(index), OverElements(index));
        _paths[index] = new FoundPath(cosines, delay, gain);
    }

    /// <summary>One Gauss–Newton step on a path's direction and delay, with the others held still.</summary>
    private void Refine(int index, in ComplexRows residual)
    {
        FoundPath path = _paths[index];
        _kernels.AddOuterProduct(residual, path.Gain, OverTeeth(index), OverElements(index));

        // products[i, j] is the residual against the i-th vector over the elements and the j-th over the teeth.
        _kernels.Shared.Multiply(OverTeeth(index), residual, _projections.Take(2));
        _kernels.Shared.InnerProducts(OverElements(index), _projections.Take(2), _products);
        Complex inverse = _products[0, 0] == Complex.Zero ? Complex.Zero : 1 / _products[0, 0];
        var gradient = new Coordinates(
            (_products[1, 0] * inverse).Real, Grid.Array.IsPlanar ? (_products[2, 0] * inverse).Real : 0);
        Coordinates directionStep = Atoms.DirectionStep(gradient);
        double delayStep = Atoms.DelayStep((_products[0, 1] * inverse).Real);
        double damping = Math.Min(1, LargestPhaseChange / Atoms.PhaseChange(directionStep, delayStep));
        Place(index, path.Cosines + (damping * directionStep), path.Delay + (damping * delayStep), residual);
    }

    /// <summary>The least-squares gains of all paths together.</summary>
    private void FitGains(in ComplexRows residual)
    {
        ComplexRows responses = _responses.Take(Count);
        ComplexRows delays = _delays.Take(Count);
        for (int index = 0; index < Count; index++)
        {
            OverElements(index).Take(1).CopyTo(responses.Slice(index, 1));
            OverTeeth(index).Take(1).CopyTo(delays.Slice(index, 1));
        }

        // A path is the outer product of its two factors, so the Gram matrix is the entrywise product of theirs.
        _kernels.Shared.InnerProducts(responses, responses, _gram);
        _kernels.Shared.InnerProducts(delays, delays, _factor);
        _kernels.Shared.Multiply(delays, residual, _projections.Take(Count));
        _gainChanges.Reshape(Count, 1);
        for (int row = 0; row < Count; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                _gram[row, column] *= Complex.Conjugate(_factor[row, column]);
            }

            _kernels.Shared.InnerProducts(responses.Slice(row, 1), _projections.Slice(row, 1), _products);
            _gainChanges[row] = _products[0, 0];
        }

        SolveGram();
        for (int index = 0; index < Count; index++)
        {
            _kernels.AddOuterProduct(residual, -_gainChanges[index], OverTeeth(index), OverElements(index));
            _paths[index] = _paths[index] with { Gain = _paths[index].Gain + _gainChanges[index] };
        }
    }

    /// <summary>gainChanges = Gram⁻¹ · gainChanges, through Gram = L·Lᴴ.</summary>
    private void SolveGram()
    {
        Decompositions.Cholesky(_gram, Loading * _gram.Diagonal(0), _factor);
        Decompositions.SolveLower(_factor, _gainChanges);
        for (int row = Count - 1; row >= 0; row--)
        {
            _gainChanges[row] /= _factor.Diagonal(row);
            for (int column = 0; column < row; column++)
            {
                _gainChanges[column] -= Complex.Conjugate(_factor[row, column]) * _gainChanges[row];
            }
        }
    }
}
