using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Computes the calibrated steering vectors of a few directions, and their derivatives by the direction cosines.</summary>
internal sealed unsafe class SteeringVectors<T>
    where T : unmanaged, ILanes<T>
{
    private readonly int _elements, _axes;
    private readonly FloatRows _positions;
    private readonly ComplexRows _responses, _ideal, _coupled;
    private readonly FloatRows? _scratch;

    public SteeringVectors(AntennaArray array, int mostUsers)
    {
        (_elements, _axes) = (array.Elements, array.Axes);
        (_positions, _responses) = (new(2, _elements), new(1, _elements));
        Vectors = _ideal = new((1 + _axes) * mostUsers, _elements);
        bool isCoupled = array.Calibration is { Coupling.Magnitude: > 0 };
        for (int n = 0; n < _elements; n++)
        {
            (_positions[0][n], _positions[1][n]) = ((float)-array.Offset(n).X, (float)-array.Offset(n).Y);
            _responses[0, n] = isCoupled ? 1 : array.Calibration?.ElementResponses[n] ?? 1;
        }

        if (isCoupled)
        {
            (Vectors, _coupled, _scratch) = (new((1 + _axes) * mostUsers, _elements), new(_elements, _elements), ComplexKernels<T>.CreateScratch(_elements));
            foreach ((int i, int j, var value) in array.Response!.EnumerateIndexed())
            {
                _coupled[j, i] = value;
            }
        }
    }

    /// <summary>The K steering vectors, then their K derivatives by ux, then for a plane their K derivatives by uy.</summary>
    public ComplexRows Vectors { get; }

    public void Compute(Hypothesis hypothesis)
    {
        int users = hypothesis.Users, columns = _ideal.Columns;
        for (int k = 0; k < users; k++)
        {
            T ux = T.All((float)hypothesis.Ux[k]), uy = T.All((float)hypothesis.Uy[k]);
            float* vector = _ideal.Real(k);
            for (int n = 0; n < columns; n += T.Count)
            {
                ComplexKernels<T>.SinCosTurns(T.MultiplyAdd(T.Load(_positions[0] + n), ux, T.Load(_positions[1] + n) * uy), out T sine, out T cosine);
                T responseReal = T.Load(_responses.Data + n), responseImaginary = T.Load(_responses.Data + columns + n);
                T real = (cosine * responseReal) - (sine * responseImaginary), imaginary = T.MultiplyAdd(cosine, responseImaginary, sine * responseReal);
                real.Store(vector + n);
                imaginary.Store(vector + columns + n);
                for (int axis = 0; axis < _axes; axis++)
                {
                    T rate = T.Load(_positions[axis] + n) * T.All(MathF.Tau);
                    float* derivative = _ideal.Real(((1 + axis) * users) + k);
                    (default(T) - (rate * imaginary)).Store(derivative + n);
                    (rate * real).Store(derivative + columns + n);
                }
            }
        }

        if (_scratch is not null)
        {
            ComplexKernels<T>.Multiply(_ideal, (1 + _axes) * users, _coupled, _elements, conjugateTable: false, Vectors, _scratch);
        }
    }
}
