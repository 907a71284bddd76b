using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>
/// All that fitted captures say about their receiver. A snapshot is y = B·z + noise, where z = Σ v(uₖ)·hₖ is what the antennas
/// pick up. Below, ⟨·⟩ sums an expectation under the gains' posterior over all snapshots, each divided by its noise variance.
/// Where positions are learned, z is followed by its derivative in the elements' positions, one block of N for each axis.
/// </summary>
/// <param name="Received">⟨y·yᴴ⟩, N×N.</param>
/// <param name="Cross">⟨y·zᴴ⟩, N × blocks·N.</param>
/// <param name="Waves">⟨z·zᴴ⟩, blocks·N × blocks·N.</param>
/// <param name="ResidualMean">⟨y − B·z⟩.</param>
/// <param name="Weight">⟨1⟩.</param>
/// <param name="Snapshots">The number of snapshots.</param>
internal sealed record TrafficSums(
    Matrix<Complex> Received, Matrix<Complex> Cross, Matrix<Complex> Waves, ComplexVector ResidualMean, double Weight, double Snapshots)
{
    private int Elements => Received.RowCount;

    /// <summary>The N×N block of ⟨y·zᴴ⟩. Block 0 is z itself, and block 1 + axis a derivative.</summary>
    public Matrix<Complex> CrossBlock(int block) => Cross.SubMatrix(0, Elements, block * Elements, Elements);

    public Matrix<Complex> WavesBlock(int row, int column) => Waves.SubMatrix(row * Elements, Elements, column * Elements, Elements);

    /// <summary>⟨(y − B·z)·zᴴ⟩ for one block of z, N×N.</summary>
    public Matrix<Complex> ResidualCross(Matrix<Complex> receiver, int block) => CrossBlock(block) - (receiver * WavesBlock(0, block));

    public TrafficSums Plus(TrafficSums other) => new(
        Received + other.Received,
        Cross + other.Cross,
        Waves + other.Waves,
        ResidualMean + other.ResidualMean,
        Weight + other.Weight,
        Snapshots + other.Snapshots);

    /// <summary>Turns sums of whitened snapshots into those of the raw ones.</summary>
    public TrafficSums Coloured(NoiseShape noise) => noise.Root is not { } root ? this : this with
    {
        Received = (root * Received).ConjugateTransposeAndMultiply(root),
        Cross = root * Cross,
        ResidualMean = root * ResidualMean,
    };
}
