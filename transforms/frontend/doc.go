// Package frontend turns sound into the features that HMMs model, and one kind
// of features into another, with the results of HTK and Kaldi.
package frontend
