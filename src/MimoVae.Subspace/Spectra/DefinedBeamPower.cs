using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// The beams' power for any response, from its steering vectors. They come from the grid's table as far as that holds them.
/// <see cref="LineBeamPower"/> and <see cref="GeneralBeamPower"/> need no table, but only serve plane waves on a line or a plane.
/// </summary>
internal sealed class DefinedBeamPower : BeamPower
{
    private readonly ArrayResponse _response;
    private readonly PackedMatrix _weights;

    public DefinedBeamPower(PackedMatrix beams, ArrayResponse response)
    {
        _response = response;
        _weights = PackedMatrix.Zeros(beams.Rows, beams.Columns);
        ReadOnlySpan<Pack> source = beams.Packs;
        Span<Pack> conjugates = _weights.Packs;
        for (int i = 0; i < source.Length; i++)
        {
            conjugates[i] = source[i].Conjugate;
        }
    }

    public override void Evaluate(in Grid grid, Span<double> power)
    {
        for (int first = 0; first < grid.Count; first += SteeringTable.BlockSize)
        {
            using Scratch.Scope scope = Scratch.Open();
            PackedMatrix responses = grid.Table?.BlockAt(first) ?? SteeringTable.ComputeBlock(_response, grid, first, lasts: false);
            RowPowers(responses, _weights, power.Slice(first, responses.Rows));
        }
    }
}
