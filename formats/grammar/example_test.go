package grammar_test

import (
	"fmt"
	"log"

	"github.com/accentkit/accentkit/formats/grammar"
)

func ExampleGrammar_Network() {
	g := grammar.Grammar{Main: grammar.Expression{Operator: grammar.Choice, Parts: []grammar.Expression{
		{Operator: grammar.Word, Name: "YES"},
		{Operator: grammar.Word, Name: "NO"},
	}}}
	network, err := g.Network()
	if err != nil {
		log.Fatal(err)
	}
	for _, node := range network.Nodes {
		if node.Word != "" {
			fmt.Println(node.Word)
		}
	}
	// Unordered output:
	// YES
	// NO
}
