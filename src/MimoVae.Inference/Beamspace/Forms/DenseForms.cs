namespace MimoVae.Inference;

/// <summary>
/// The forms of any array, in N² steps for each cell. The real matrix S = Re R + Im R holds all of a Hermitian R, and
/// multiplying the beams by it is half the work.
/// </summary>
internal sealed class DenseForms(BeamTables tables, Kernels kernels) : BeamForms
{
    /// <summary>S, N×N.</summary>
    private readonly FloatRows _packed = new(tables.Beams.Rows, tables.Beams.Rows);

    /// <summary>S times every beam, an element to a row.</summary>
    private readonly ComplexRows _steered = new(tables.Beams.Rows, tables.Columns);

    /// <summary>The same for the ramp beams of one axis. Only the network needs it.</summary>
    private ComplexRows? _steeredRamps;

    public override void Compute(in ComplexRows covariance, bool withRamps, FloatRows forms)
    {
        kernels.Pack(covariance, _packed);
        kernels.Multiply(_packed, tables.Beams, _steered);
        kernels.PackedForm(tables.Beams, _steered, forms[BeamCovariance.PowerRow]);
        for (int axis = 0; withRamps && axis < tables.Grid.Axes; axis++)
        {
            ComplexRows ramps = tables.RampBeams[axis];
            ComplexRows steeredRamps = _steeredRamps ??= new(ramps.Rows, ramps.Columns);
            kernels.Multiply(_packed, ramps, steeredRamps);
            kernels.PackedForm(ramps, steeredRamps, forms[BeamCovariance.RampPowerRow(axis)]);
            kernels.PackedCrossForm(
                tables.Beams,
                _steered,
                ramps,
                steeredRamps,
                forms[BeamCovariance.CrossRealRow(axis)],
                forms[BeamCovariance.CrossImaginaryRow(axis)]);
        }
    }
}
