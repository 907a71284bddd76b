namespace MimoVae.Tracking;

/// <summary>What the <see cref="JointFilter"/> knows of one coordinate, in radians and captures.</summary>
/// <param name="Rate">The rate.</param>
/// <param name="PositionVariance">The position's variance.</param>
/// <param name="Covariance">The covariance of the position and the rate.</param>
/// <param name="RateVariance">The rate's variance.</param>
internal readonly record struct AxisState(double Rate, double PositionVariance, double Covariance, double RateVariance);
