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

    /// <summary>S times one of the <see cref="BeamStrips"/>.</summary>
    private readonly ComplexRows _steeredStrip = new(tables.Beams.Rows, (1 + tables.Grid.Axes) * BeamStrips.Cells);

    public override void Compute(in ComplexRows covariance, bool withRamps, FloatRows forms)
    {
        kernels.Pack(covariance, _packed);
        if (!withRamps)
        {
            kernels.Multiply(_packed, tables.Beams, _steered);
            kernels.PackedForm(tables.Beams, _steered, forms[BeamCovariance.PowerRow]);
            return;
        }

        BeamStrips strips = tables.Strips;
        for (int strip = 0; strip < strips.Count; strip++)
        {
            kernels.Multiply(_packed, strips[strip], _steeredStrip);
            for (int axis = 0; axis < tables.Grid.Axes; axis++)
            {
                kernels.PackedForms(strips[strip], _steeredStrip, axis, firstCell: strip * BeamStrips.Cells, forms);
            }
        }
    }
}
