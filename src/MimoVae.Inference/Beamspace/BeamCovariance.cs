namespace MimoVae.Inference;

/// <summary>
/// For each cell, the covariance of its beam a and, along each axis, its ramp beam b: aᴴRa, bᴴRa and bᴴRb. Two users within
/// one beam show in this 2×2 matrix as a second eigenvalue.
/// </summary>
internal sealed unsafe class BeamCovariance<T>
    where T : unmanaged, ILanes<T>
{
    private readonly BeamTables _tables;
    private readonly CaptureCovariance<T> _capture;
    private readonly FloatRows _results;
    private readonly LagSums<T>? _lags;
    private readonly ComplexRows _steered;
    private readonly FloatRows? _scratch;

    public BeamCovariance(BeamTables tables, CaptureCovariance<T> capture)
    {
        (_tables, _capture) = (tables, capture);
        _results = new(1 + (3 * tables.Grid.Axes), tables.Columns);
        if (tables.Grid.Array is { UniformSpacing: not null, Calibration: null })
        {
            _lags = new(tables, capture);
        }
        else
        {
            (_steered, _scratch) = (new(capture.Elements, tables.Columns), ComplexKernels<T>.CreateScratch(tables.Columns));
        }
    }

    /// <summary>aᴴRa: Bartlett's spectrum.</summary>
    public float* Power => _results[0];

    public float* CrossReal(int axis) => _results[1 + (3 * axis)];

    public float* CrossImaginary(int axis) => _results[2 + (3 * axis)];

    public float* RampPower(int axis) => _results[3 + (3 * axis)];

    /// <param name="ramps">Whether to compute more than <see cref="Power"/>.</param>
    public void Compute(bool ramps)
    {
        if (_lags is not null)
        {
            _lags.Compute(_results, ramps);
            return;
        }

        int elements = _capture.Elements, axes = ramps ? _tables.Grid.Axes : 0;
        ComplexKernels<T>.Multiply(_capture.Matrix, elements, _tables.Beams, elements, conjugateTable: false, _steered, _scratch!);
        ComplexKernels<T>.SumOfProducts(_steered, _tables.Beams, elements, Power);
        for (int axis = 0; axis < axes; axis++)
        {
            ComplexKernels<T>.SumOfProducts(_steered, _tables.RampBeams[axis], elements, CrossReal(axis), CrossImaginary(axis));
        }

        for (int axis = 0; axis < axes; axis++)
        {
            ComplexKernels<T>.Multiply(_capture.Matrix, elements, _tables.RampBeams[axis], elements, conjugateTable: false, _steered, _scratch!);
            ComplexKernels<T>.SumOfProducts(_steered, _tables.RampBeams[axis], elements, RampPower(axis));
        }
    }
}
