using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>
/// Sets the fixed first layer of a plane's offset head. What tells two close users apart is a small difference between
/// inputs that are nearly equal, and gradient descent is slow to find it unless the inputs are whitened.
/// </summary>
internal static class OffsetWhitening
{
    private const int MostCaptures = 2000;

    /// <summary>This is added to each variance, which limits the gain for an input that hardly varies.</summary>
    private const double VarianceFloor = 1e-3;

    /// <summary>The standard deviation of the whitened inputs.</summary>
    private const double Deviation = 0.5;

    /// <summary>Sets the layer to x ↦ deviation · (C + floor)^(−½) · (x − m), for the inputs' mean m and covariance C.</summary>
    public static void Fit(FixedLinear layer, BeamGrid grid, IEnumerable<TrainingExample> examples)
    {
        Matrix<double> inputs = Matrix<double>.Build.DenseOfColumnArrays(InputsAtLabels(grid, examples.Take(MostCaptures)));
        Vector<double> mean = inputs.RowSums() / inputs.ColumnCount;
        Matrix<double> covariance = (inputs.TransposeAndMultiply(inputs) / inputs.ColumnCount) - mean.OuterProduct(mean);
        Evd<double> eigen = covariance.Evd(Symmetricity.Symmetric);
        double[] gains = [.. eigen.EigenValues.Select(variance => Deviation / Math.Sqrt(variance.Real + VarianceFloor))];
        Matrix<double> scaled = eigen.EigenVectors * Matrix<double>.Build.DiagonalOfDiagonalArray(gains);
        Matrix<double> weight = scaled.TransposeAndMultiply(eigen.EigenVectors);
        layer.ImportWeights(new TensorSet
        {
            ["weight"] = ([weight.RowCount, weight.ColumnCount], weight.ToSingle().ToRowMajorArray()),
            ["bias"] = ([weight.RowCount], (-(weight * mean)).ToSingle().ToArray()),
        });
    }

    private static List<double[]> InputsAtLabels(BeamGrid grid, IEnumerable<TrainingExample> examples)
    {
        var features = new FloatRows(grid.Features, grid.Length);
        var input = new float[OffsetInput.Length(grid)];
        List<double[]> inputs = [];
        foreach (TrainingExample example in examples)
        {
            BeamFeatures.Pad(example.Input.Features, grid, features);
            Coordinates[] users = grid.Space.Locate(example.Labels);
            for (int k = 0; k < users.Length; k++)
            {
                OffsetInput.Write(grid, features, users, k, input);
                inputs.Add(Array.ConvertAll(input, value => (double)value));
            }
        }

        return inputs;
    }
}
